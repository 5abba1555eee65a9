"""The C functions that `nidaqmx` calls. Their names and argument orders are NI's."""

import ctypes
import time
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

from nidaqmx import _lib

from ...common.errors import WindrigError
from .driver import CLOCK, Driver, DriverError, Task

CONTINUOUS, RESERVE, X4, TICKS, BY_CHANNEL, ONE_CHANNEL = 10123, 4, 10092, 10304, 0, 1
TASK_NAME, RATE, CLOCK_TERMINAL, CONVERT_RATE, BUFFER_SIZE = 0x1276, 0x1344, 0x2F1B, 0x1848, 0x186C
ENCODER_A, ENCODER_B, CHANNEL_COUNT, WRITE_CHANNEL_COUNT = 0x219D, 0x219E, 0x217B, 0x217E
DEVICE_NAMES, PRODUCT_TYPE, IS_SIMULTANEOUS, AVAILABLE = 0x193B, 0x0631, 0x298F, 0x1223
VERSION = {0x1272: 26, 0x1923: 8, 0x2F22: 0}


def install(socket: Path, speed: float) -> Driver:
    """From now on, `nidaqmx` in this process talks to the simulated rig."""
    driver = Driver(socket, speed)
    functions = _lib.DaqFunctionImporter(_Library(_Functions(driver)))
    vars(_lib.lib_importer).update(_windll=functions, _cdll=functions, _encoding="utf-8")
    return driver


class _Library:
    def __init__(self, functions: "_Functions") -> None:
        for name in (name for name in dir(functions) if name[0].isupper()):
            setattr(self, f"DAQmx{name}", _CFunction(functions, getattr(functions, name)))


class _CFunction:
    """Checks its arguments against the declared types, as ctypes would."""

    def __init__(self, functions: "_Functions", body: Callable[..., int | None]) -> None:
        self._functions, self._body = functions, body
        self.argtypes: list[Any] | None = None

    def __call__(self, *arguments: Any) -> int:
        for kind, argument in zip(self.argtypes or (), arguments, strict=False):
            kind.from_param(argument)
        try:
            return self._body(*arguments) or 0
        except (DriverError, WindrigError) as error:
            self._functions.error_text = str(error)
            return error.code if isinstance(error, DriverError) else -88705


def _give(value: object, target: Any, size: int | None = None) -> int | None:
    """A number goes through a pointer. A string is asked for twice: first its size, then itself."""
    if not isinstance(value, str):
        target._obj.value = value
    elif not size:
        return len(value.encode()) + 1
    else:
        target.value = value.encode()[: size - 1]
    return None


def _lookup(attribute: int, values: dict[int, Callable[[], Any]]) -> Any:
    if attribute not in values:
        raise DriverError(-200197, f"The stand-in does not support the property {attribute:#x}.")
    return values[attribute]()


def _require(is_supported: bool, what: str) -> None:
    if not is_supported:
        raise DriverError(-200077, f"Requested value is not supported: {what}.")


class _Functions:
    def __init__(self, driver: Driver) -> None:
        self._driver, self._numbers = driver, count(1)
        self._handles: dict[int | None, Task] = {}
        self._last_channel = self.error_text = ""

    def _task(self, handle: ctypes.c_void_p) -> Task:
        if handle.value not in self._handles:
            raise DriverError(-200088, "Task specified is invalid or does not exist.")
        return self._handles[handle.value]

    def _add(self, handle: ctypes.c_void_p, physical: str, measures: str) -> None:
        self._driver.add_channel(self._task(handle), physical, measures)
        self._last_channel = physical

    def _read(self, handle: ctypes.c_void_p, wanted: int, fill: int, array: Any, delivered: Any) -> None:
        _require(fill == BY_CHANNEL and wanted > 0, "this kind of read")
        delivered._obj.value = 0
        began = time.thread_time()
        samples = self._driver.read(self._task(handle), wanted)
        array.ravel()[: samples.size] = samples.ravel()
        self._driver.cpu_seconds += time.thread_time() - began
        delivered._obj.value = samples.shape[1]
        if samples.shape[1] < wanted:
            raise DriverError(-200284, "Some or all of the samples requested have not yet been acquired.")

    def SetRuntimeEnvironment(self, *_: str) -> None:
        return

    def GetExtendedErrorInfo(self, text: Any, size: int) -> int | None:
        return _give(self.error_text, text, size)

    def GetSystemInfoAttribute(self, attribute: int, *result: Any) -> int | None:
        names = {DEVICE_NAMES: lambda: ", ".join(self._driver.products())}
        return _give(VERSION[attribute] if attribute in VERSION else _lookup(attribute, names), *result)

    def GetDeviceAttribute(self, device: str, attribute: int, *result: Any) -> int | None:
        product = self._driver.product(device)
        values = {
            PRODUCT_TYPE: lambda: self._driver.products()[device],
            IS_SIMULTANEOUS: lambda: not product.conversion,
        }
        return _give(_lookup(attribute, values), *result)

    def CreateTask(self, name: str, handle: Any) -> None:
        handle._obj.value = number = next(self._numbers)
        self._handles[number] = Task(name or f"_unnamedTask<{number}>")
        self._driver.tasks.append(self._handles[number])

    def GetTaskAttribute(self, handle: ctypes.c_void_p, attribute: int, *result: Any) -> int | None:
        return _give(_lookup(attribute, {TASK_NAME: lambda: self._task(handle).name}), *result)

    def CreateAIVoltageChan(
        self, handle: ctypes.c_void_p, physical: str, _: str, __: int, low: float, high: float, *___: Any
    ) -> None:
        _require(-10 <= low < high <= 10, f"a range of {high} V")
        self._add(handle, physical, "voltage")

    def CreateAIBridgeChan(
        self, handle: ctypes.c_void_p, physical: str, _: str, low: float, high: float, *__: Any
    ) -> None:
        _require(-0.025 <= low < high <= 0.025, f"a range of {high} V/V")
        self._add(handle, physical, "bridge")

    def CreateCILinEncoderChan(self, handle: ctypes.c_void_p, physical: str, *settings: Any) -> None:
        _, decoding, has_index, _, _, units, *_ = settings
        _require((decoding, has_index, units) == (X4, False, TICKS), "decoding other than X4 into ticks")
        self._add(handle, physical, "encoder")

    def CreateDOChan(self, handle: ctypes.c_void_p, lines: str, _: str, grouping: int) -> None:
        _require(grouping == ONE_CHANNEL, "a channel per line")
        self._driver.add_lines(self._task(handle), lines)
        self._last_channel = lines.partition(",")[0]

    def GetWriteAttribute(self, handle: ctypes.c_void_p, attribute: int, result: Any) -> None:
        _give(_lookup(attribute, {WRITE_CHANNEL_COUNT: lambda: int(self._task(handle).kind == "do")}), result)

    def WriteDigitalU32(self, handle: ctypes.c_void_p, count: int, starts: bool, *rest: Any) -> None:
        _, _, values, written, _ = rest
        _require(not starts and self._task(handle).rate > 0, "a write that is not clocked")
        self._task(handle).written, written._obj.value = values[:count].tolist(), count

    def InternalGetLastCreatedChan(self, name: Any, size: int) -> int | None:
        return _give(self._last_channel, name, size)

    def SetChanAttribute(self, handle: ctypes.c_void_p, channel: str, attribute: int, value: bytes) -> None:
        _require(attribute in (ENCODER_A, ENCODER_B) and channel in self._task(handle).channels, "this property")
        self._driver.route(self._task(handle), attribute, value.decode())

    def CfgSampClkTiming(self, handle: ctypes.c_void_p, source: str, rate: float, _: int, mode: int, __: int) -> None:
        _require(mode == CONTINUOUS, "a finite acquisition")
        self._driver.set_clock(self._task(handle), rate, source)

    def GetTimingAttribute(self, handle: ctypes.c_void_p, attribute: int, *result: Any) -> int | None:
        task = self._task(handle)
        if attribute == CLOCK_TERMINAL and not task.is_reserved:
            raise DriverError(-200983, "You only can get this property while the task is reserved.")
        return _give(_lookup(attribute, {RATE: lambda: task.rate, CLOCK_TERMINAL: lambda: CLOCK}), *result)

    def GetTimingAttributeEx(self, handle: ctypes.c_void_p, device: str, attribute: int, result: Any) -> None:
        task = self._task(handle)
        spacing = self._driver.product(device).spacing(len(task.on(device)), task.rate)
        _give(_lookup(attribute, {CONVERT_RATE: lambda: 1 / spacing} if spacing else {}), result)

    def SetBufferAttribute(self, handle: ctypes.c_void_p, attribute: int, size: ctypes.c_uint32) -> None:
        _require(attribute == BUFFER_SIZE, "this property")
        self._task(handle).buffer_size = size.value

    def GetReadAttribute(self, handle: ctypes.c_void_p, attribute: int, result: Any) -> None:
        task = self._task(handle)
        values = {CHANNEL_COUNT: lambda: len(task.channels), AVAILABLE: lambda: self._driver.unread(task)}
        _give(_lookup(attribute, values), result)

    def TaskControl(self, handle: ctypes.c_void_p, action: int) -> None:
        _require(action == RESERVE, "this action")
        self._driver.reserve(self._task(handle))

    def StartTask(self, handle: ctypes.c_void_p) -> None:
        self._driver.start(self._task(handle))

    def IsTaskDone(self, handle: ctypes.c_void_p, result: Any) -> None:
        _give(not self._task(handle).is_running, result)

    def ReadAnalogF64(
        self,
        handle: ctypes.c_void_p,
        wanted: int,
        _: float,
        fill: int,
        array: Any,
        __: int,
        delivered: Any,
        ___: None,
    ) -> None:
        self._read(handle, wanted, fill, array, delivered)

    ReadCounterU32Ex = ReadAnalogF64

    def ClearTask(self, handle: ctypes.c_void_p) -> None:
        task = self._task(handle)
        del self._handles[handle.value]
        self._driver.tasks.remove(task)
        self._driver.stop(task)
