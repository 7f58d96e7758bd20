"""The empirical bearing law of a sand wall in soft clay (Matsuo, Asaoka and Saisho)."""

from groundfit.theory import Array


def bearing_pressure(
    confining_pressure: Array, undrained_strength: Array, a1: float, a2: float, a3: float, a4: float
) -> Array:
    """Ps = a1 Pc + a2 Pc² + a3 Cu + a4, with Ps, Pc, Cu and a4 in kPa and a2 in 1/kPa."""
    return a1 * confining_pressure + a2 * confining_pressure**2 + a3 * undrained_strength + a4
