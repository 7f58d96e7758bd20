"""Turns a sensor's signal into a physical value, and undoes a gauge's resets."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from groundfit import units
from groundfit.errors import InputError, quote
from groundfit.readers.options import PLACEMENT
from groundfit.readers.tables import Channel
from groundfit.record import Lines
from groundfit.settings import split_quantity


def calibrated(channel: Channel, sensor: Mapping[str, Any], lines: Lines) -> Channel:
    """The channel as its entry under [sensors] describes it. A failure becomes its fault."""
    try:
        for reset in sensor.get("resets", ()):
            channel = _without_reset(channel, reset, lines)
        if "zero" in sensor:
            channel = replace(
                channel, values=channel.values - _in_own_unit(sensor["zero"], channel)
            )
        if "factor" in sensor:
            return _through(channel, {1: sensor["factor"]})
        return (
            _through(channel, dict(enumerate(sensor["polynomial"])))
            if "polynomial" in sensor
            else channel
        )
    except InputError as error:
        return replace(
            channel, fault=InputError(f"its sensor entry fails: {error.cause}", error.remedy)
        )


def _in_own_unit(given: object, channel: Channel) -> float:
    number, unit = split_quantity(given)
    if not unit and not units.measures(channel.unit, "1"):
        raise InputError(f"{quote(given)} has no unit.", f'Write "{number:g} {channel.unit}".')
    return number * units.factor(unit or channel.unit, channel.unit or "1")


def _without_reset(channel: Channel, reset: Mapping[str, Any], lines: Lines) -> Channel:
    """Shift the readings from the reset's line on, so that they continue the earlier ones."""
    read = np.isfinite(channel.values)
    after = lines >= reset["line"]
    if not (read & after).any() or not (read & ~after).any():
        raise InputError(
            f"the reset at line {reset['line']} is not between two readings.",
            "Give the line of the first reading after the reset.",
        )
    if "before" in reset:
        shift = _in_own_unit(reset["before"], channel) - _in_own_unit(reset["after"], channel)
    else:
        shift = channel.values[read & ~after][-1] - channel.values[read & after][0]
    return replace(channel, values=channel.values + np.where(after, shift, 0.0))


def _through(channel: Channel, coefficients: Mapping[int, object]) -> Channel:
    signal = units.require(channel.unit)
    values, results = np.zeros(channel.values.size), set()
    for power, coefficient in coefficients.items():
        number, unit = split_quantity(coefficient)
        term = units.require(unit).times(signal, power)
        values += number * term.size * channel.values**power
        if number or unit:
            results.add(term.base)
    if len(results) != 1:
        raise InputError(
            "its terms do not come to one unit for readings in "
            f"{quote(channel.unit or 'no unit')}.",
            'Write each with its unit, as in ["0.1 kN", "2.5 kN/V", "0.01 kN/V2"].',
        )
    return replace(channel, values=values, unit=results.pop())


def placed(channel: Channel, sensor: Mapping[str, Any]) -> Channel:
    """A sensor with a place on the rig is a gauge or a pressure cell, whatever it is called."""
    placement = {
        setting.name: setting.parse(sensor[setting.name])
        for setting in PLACEMENT
        if setting.name in sensor
    }
    if not placement:
        return channel
    if units.measures(channel.unit, "kPa") or "depth" in placement:
        role = "cell_pressure"
    else:
        role = "sway" if placement.get("direction", "vertical") != "vertical" else "settlement"
    return replace(channel, role=role, word="dial", numbered=True, mapped=True, placement=placement)
