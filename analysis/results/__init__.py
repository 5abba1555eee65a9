"""Results, as clients and `--json` get them."""

from .base import OfCase, Result
from .flutter import FlutterResult, ModeCurve, StructureFlutter
from .responses import LockIn, LockInEstimate, MotionResponse, ObservedOnset, ResponseRow, ResponseSpectrum, VanDerPol
from .rows import (
    AmplitudeCurve,
    Coefficient,
    Curve,
    Derivative,
    LimitCycle,
    ModeShape,
    RationalEntry,
    RigForces,
    StaticPoint,
    SystemResult,
    TapResult,
    TapShare,
    Twist,
)
from .runs import AmplitudeLevel, DecayResult, FittedSignal, ForcedResult, ModeResult, RunResult, fitted_signals
from .whole import Analysis, CaseResult, ModelSummary, Rows

__all__ = [
    "AmplitudeCurve",
    "AmplitudeLevel",
    "Analysis",
    "CaseResult",
    "Coefficient",
    "Curve",
    "DecayResult",
    "Derivative",
    "FittedSignal",
    "FlutterResult",
    "ForcedResult",
    "LimitCycle",
    "LockIn",
    "LockInEstimate",
    "ModeCurve",
    "ModeResult",
    "ModeShape",
    "ModelSummary",
    "MotionResponse",
    "ObservedOnset",
    "OfCase",
    "RationalEntry",
    "ResponseRow",
    "ResponseSpectrum",
    "Result",
    "RigForces",
    "Rows",
    "RunResult",
    "StaticPoint",
    "StructureFlutter",
    "SystemResult",
    "TapResult",
    "TapShare",
    "Twist",
    "VanDerPol",
    "fitted_signals",
]
