"""The rig as it really is, which a calibration is there to find out."""

from ..common.errors import InputError, suggest
from ..config.rig import Rig
from ..config.validation import validate


def true_rig(rig: Rig) -> Rig:
    truth, content = rig.simulator.truth, rig.model_dump()
    content["model"] |= truth.model_dump(include={"mass", "inertia"}, exclude_none=True)
    content["wind"] |= truth.model_dump(include={"tunnel_factor"}, exclude_none=True)
    channels = {channel["name"]: channel for channel in content["channel"]} | content["scanners"]
    for key in ("gain", "offset", "delay", "x", "matrix"):
        parts = content["loads"]["balances"] if key == "matrix" else channels
        for name, value in getattr(truth, key).items():
            if name not in parts:
                raise InputError(f"simulator.truth.{key} names '{name}', which the rig lacks. {suggest(name, parts)}")
            parts[name][key] = value
    return validate(Rig, content, "simulator.truth")
