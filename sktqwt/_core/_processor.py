"""The processor that numba compiles for, which is the host's unless its settings say otherwise."""

from functools import cache

from llvmlite import binding
from numba import config

_PROBE = """
define <16 x i32> @shift(<16 x i32> %a, <16 x i32> %b) {
  %result = shl <16 x i32> %a, %b
  ret <16 x i32> %result
}
define <8 x i64> @multiply(<8 x i64> %a, <8 x i64> %b) {
  %result = mul <8 x i64> %a, %b
  ret <8 x i64> %result
}
"""


@cache
def target_processor() -> tuple[str, str]:
    """Its name and features, as LLVM writes them."""
    name = binding.get_host_cpu_name() if config.CPU_NAME is None else config.CPU_NAME
    if config.CPU_FEATURES is not None:
        return name, config.CPU_FEATURES
    try:
        features = binding.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot list the features of every processor
        return name, ""
    if not config.ENABLE_AVX:
        features.update({key: False for key in features if key.startswith("avx")})
    return name, features.flatten()


@cache
def vector_extension() -> str:
    """``"avx512"``, ``"avx2"``, ``"neon"``, or ``"sse"`` for anything else.

    A name implies features, and one feature others, so LLVM is asked what it would emit.
    """
    triple = binding.get_process_triple()
    if not triple.startswith("x86_64"):
        return "neon" if triple.startswith(("aarch64", "arm64")) else "sse"
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    name, features = target_processor()
    machine = binding.Target.from_triple(triple).create_target_machine(name, features)
    assembly = machine.emit_assembly(binding.parse_assembly(_PROBE))
    # The first came with AVX-512's DQ extension, as `vrangeps` did; the second with AVX2.
    return "avx512" if "vpmullq" in assembly else "avx2" if "vpsllvd" in assembly else "sse"
