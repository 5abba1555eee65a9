"""Add the rig's channels to tasks, and work out how late each one's samples are."""

import re

from nidaqmx import Task, constants, system

from ...config.rig import BridgeChannel, Channel, Device, EncoderChannel, Rig, VoltageChannel

# Delta-sigma converters delay by a number of samples plus a fixed time in seconds.
FILTER_DELAYS = {"9237": (40 + 5 / 512, 4.5e-6), "9239": (40.0, 0.0), "9229": (40.0, 0.0)}
OTHER_FILTERS = re.compile(r"92(02|18|2[57]|3[0-68]|4[2467]|5[0-3])|433[019]|44\d\d")

TERMINALS = {
    "default": constants.TerminalConfiguration.DEFAULT,
    "differential": constants.TerminalConfiguration.DIFF,
    "rse": constants.TerminalConfiguration.RSE,
    "nrse": constants.TerminalConfiguration.NRSE,
}


def add_channel(task: Task, channel: Channel) -> None:
    match channel:
        case VoltageChannel():
            task.ai_channels.add_ai_voltage_chan(
                channel.physical,
                terminal_config=TERMINALS[channel.terminals],
                min_val=-channel.range,
                max_val=channel.range,
            )
        case BridgeChannel():
            task.ai_channels.add_ai_bridge_chan(
                channel.physical,
                min_val=-channel.range,
                max_val=channel.range,
                voltage_excit_val=channel.excitation,
                nominal_bridge_resistance=channel.resistance,
            )
        case EncoderChannel():
            counter = task.ci_channels.add_ci_lin_encoder_chan(
                channel.physical, decoding_type=constants.EncoderType.X_4, units=constants.LengthUnits.TICKS
            )
            # The counters' default terminals overlap on some modules.
            counter.ci_encoder_a_input_term = channel.a
            counter.ci_encoder_b_input_term = channel.b


def has_unknown_filter(device: Device) -> bool:
    return device.filter_delay is None and bool(OTHER_FILTERS.search(device.product))


def converter_delays(rig: Rig, task: Task, channels: list[Channel], rate: float) -> tuple[dict[str, float], set[str]]:
    """The delays of a reserved analog task's channels in seconds, and which channels are multiplexed.

    A multiplexer looks late, so its delays are negative.
    """
    delays, multiplexed = {}, set()
    for name in dict.fromkeys(channel.device for channel in channels):
        device = rig.daq.devices[name]
        samples, seconds = next((d for model, d in FILTER_DELAYS.items() if model in device.product), (0, 0))
        delay = samples / rate + seconds if device.filter_delay is None else device.filter_delay / rate
        spacing = 0 if system.Device(name).ai_simultaneous_sampling_supported else 1 / task.timing[name].ai_conv_rate
        for turn, channel in enumerate(channel for channel in channels if channel.device == name):
            delays[channel.name] = delay - turn * spacing
            multiplexed |= {channel.name} if spacing else set()
    return delays, multiplexed
