"""Tilt of an eccentrically loaded rigid base (Sawaguchi and Takahashi, 1974).

The ground is a bed of springs: contact pressure is K w, never below 0 and never above q_u. Shear
on the base is ignored. The springs have no memory, so the theory describes first loading only.

`footing` and `wall` work in kN, m and kPa. `one_way` and `two_way` are their dimensionless
kernels. `meyerhof` estimates q_u, and `elastic` holds the rival theories.

Width B and length L are full sides. x runs along the width and y along the length, from the
centre of the base. A tilt is a tangent, positive where settlement grows with x or y, so it has
the sign of its eccentricity. At and past collapse there is no equilibrium: motions are NaN there
and the state is `domain.COLLAPSE`. Input outside the theory's domain raises InputError.
"""
