"""Writes a language model of random weights in the GGUF format, for a real inference server to load.

Its answers are nonsense made of whole words, and they never end by themselves.
"""

import math
import random
import struct
import sys

WORDS = ["▁" + word for word in 'the load was held by a café "and" 日本 server'.split()]
TOKENS = ["<unk>", "<s>", "</s>", *(f"<0x{byte:02X}>" for byte in range(256)), *WORDS]
UNKNOWN, CONTROL, BYTE, NORMAL = 2, 3, 6, 1
KINDS = [UNKNOWN, CONTROL, CONTROL, *[BYTE] * 256, *[NORMAL] * len(WORDS)]
WIDTH = 64
ALIGNMENT = 32


def encoded(value):
    """GGUF's number for a value's type, and the value's bytes."""
    if isinstance(value, str):
        return 8, struct.pack("<Q", len(value.encode())) + value.encode()
    if isinstance(value, list):
        kind = 5 if isinstance(value[0], int) else encoded(value[0])[0]
        return 9, struct.pack("<IQ", kind, len(value)) + b"".join(encoded(each)[1] for each in value)
    return (6, struct.pack("<f", value)) if isinstance(value, float) else (4, struct.pack("<I", value))


def noise(*shape):
    return shape, [random.gauss(0, 0.3) for _ in range(math.prod(shape))]


random.seed(1)
settings = {
    "general.architecture": "llama",
    "llama.context_length": 2048,
    "llama.embedding_length": WIDTH,
    "llama.feed_forward_length": WIDTH,
    "llama.block_count": 1,
    "llama.attention.head_count": 2,
    "llama.attention.head_count_kv": 2,
    "llama.attention.layer_norm_rms_epsilon": 1e-5,
    "tokenizer.ggml.model": "llama",
    "tokenizer.ggml.tokens": TOKENS,
    "tokenizer.ggml.scores": [0.0] * len(TOKENS),
    "tokenizer.ggml.token_type": KINDS,
}
ones = (WIDTH,), [1.0] * WIDTH
# Only words have output weights, so that at temperature 0 no other token is chosen.
output = [0.0] * WIDTH * (len(TOKENS) - len(WORDS)) + noise(WIDTH, len(WORDS))[1]
tensors = {"token_embd": noise(WIDTH, len(TOKENS)), "output": ((WIDTH, len(TOKENS)), output)}
tensors |= {name: ones for name in ("output_norm", "blk.0.attn_norm", "blk.0.ffn_norm")}
tensors |= {f"blk.0.{name}": noise(WIDTH, WIDTH) for name in "attn_q attn_k attn_v attn_output ffn_gate ffn_up ffn_down".split()}

head = b"GGUF" + struct.pack("<IQQ", 3, len(tensors), len(settings))
for key, setting in settings.items():
    head += encoded(key)[1] + struct.pack("<I", encoded(setting)[0]) + encoded(setting)[1]
data = b""
for name, (shape, weights) in tensors.items():
    head += encoded(name + ".weight")[1] + struct.pack(f"<I{len(shape)}QIQ", len(shape), *shape, 0, len(data))
    data += struct.pack(f"<{len(weights)}f", *weights)
with open(sys.argv[1], "wb") as file:
    file.write(head + bytes(-len(head) % ALIGNMENT) + data)
