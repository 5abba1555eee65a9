import pytest
from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU
from pymodbus.pdu.register_message import ReadHoldingRegistersResponse
from wire import pymodbus_device, scripted_device

from windrig.common.errors import DeviceError
from windrig.config.serial.device import SerialDevice
from windrig.daq.serial_devices.modbus import Modbus

QUICK = SerialDevice(port="", timeout=0.3)


def reply(value, unit=1):
    """As pymodbus frames it."""
    return FramerRTU(DecodePDU(True)).buildFrame(ReadHoldingRegistersResponse(dev_id=unit, registers=[value]))


def test_pymodbus_understands_us_and_we_it():
    with pymodbus_device(SerialDevice(port="", unit=7, timeout=2), [False] * 16, [11, 22, 33]) as line:
        bus = Modbus(line, 7)
        bus.write_register(1, -2)
        assert [bus.read_register(address) for address in range(3)] == [11, 65_534, 33]
        states = [True, False, True, True, False, False, False, False, True, False]
        bus.write_coils(0, states)
        assert bus.read_coils(0, 10) == states
        with pytest.raises(DeviceError, match="address 900 with Modbus exception 2"):
            bus.read_register(900)


def test_a_late_reply_is_not_taken_for_the_next_answer():
    replies = [[0.4, reply(111)], [0.05, reply(111)], reply(222)]
    with scripted_device(QUICK, replies) as (line, _):
        bus = Modbus(line, 1)
        assert [bus.read_register(1), bus.read_register(2)] == [111, 222]


def test_a_reply_that_outlives_all_attempts_is_not_believed_either():
    with scripted_device(QUICK, [[], [], [], [reply(111), 0.05, reply(222)]]) as (line, _):
        bus = Modbus(line, 1)
        with pytest.raises(DeviceError, match="does not answer"):
            bus.read_register(1)
        assert bus.read_register(2) == 222


def test_a_bad_crc_or_another_units_reply_is_asked_for_again():
    with scripted_device(QUICK, [reply(111)[:-1] + b"\0", reply(111, unit=2), reply(222)]) as (line, requests):
        assert Modbus(line, 1).read_register(3) == 222
    assert len(requests) == 3


def test_an_echo_is_no_answer_and_a_write_is_sent_once():
    run = bytes.fromhex("01 06 00 00 04 7F CA EA")
    with scripted_device(QUICK.model_copy(update={"local_echo": True}), [run + run, run]) as (line, requests):
        Modbus(line, 1).write_register(0, 0x047F)
        with pytest.raises(DeviceError):
            Modbus(line, 1).write_register(0, 0x047F)
    assert requests == [run, run]


def test_a_read_sees_past_an_echo_that_nobody_declared():
    with scripted_device(QUICK, [bytes.fromhex("01 03 00 03 00 01 74 0A") + reply(222)]) as (line, _):
        assert Modbus(line, 1).read_register(3) == 222
