"""FastAPI's streamed responses: server-sent events, and a made-up model in its providers' formats."""

import asyncio
import json

from fastapi import FastAPI
from fastapi.responses import StreamingResponse

app = FastAPI()
WORDS = ["Hé", "llo", ' "you"']
USED = 7


def paced(pieces, pause=0.02, kind="text/event-stream"):
    async def each():
        for piece in pieces:
            yield piece
            await asyncio.sleep(pause)

    return StreamingResponse(each(), media_type=kind)


def named(events):
    return paced(f"event: {event['type']}\ndata: {json.dumps(event)}\n\n" for event in events)


def chunks(choices):
    usage = {"prompt_tokens": 1, "completion_tokens": USED, "total_tokens": USED + 1}
    events = [{"id": "1", "choices": [{"index": 0, **choice}]} for choice in choices]
    events.append({"id": "1", "choices": [], "usage": usage})
    return paced([*(f"data: {json.dumps(event)}\n\n" for event in events), "data: [DONE]\n\n"])


@app.get("/events")
def events(count: int = 6):
    return paced((f"data: {n}\n\n" for n in range(count)), 0.3)


@app.post("/v1/chat/completions")
def chat():
    deltas = [{"role": "assistant", "content": ""}, *({"content": word} for word in WORDS)]
    return chunks([*({"delta": delta} for delta in deltas), {"delta": {}, "finish_reason": "stop"}])


@app.post("/v1/completions")
def completions():
    return chunks({"text": word} for word in WORDS)


@app.post("/v1/responses")
def responses():
    place = {"output_index": 0, "content_index": 0}
    item = {"type": "message", "role": "assistant", "content": []}
    part = {"type": "output_text", "text": ""}
    whole = {"output": [{**item, "content": [{**part, "text": "".join(WORDS)}]}], "usage": {"output_tokens": USED}}
    return named([
        {"type": "response.created", "response": {"output": [], "error": None, "usage": None}},
        {"type": "response.output_item.added", **place, "item": item},
        {"type": "response.content_part.added", **place, "part": part},
        *({"type": "response.output_text.delta", **place, "delta": word} for word in WORDS),
        {"type": "response.completed", "response": whole},
    ])


@app.post("/v1/messages")
def messages():
    return named([
        {"type": "message_start", "message": {"role": "assistant", "content": [], "usage": {"output_tokens": 1}}},
        {"type": "content_block_start", "index": 0, "content_block": {"type": "text", "text": ""}},
        {"type": "ping"},
        *({"type": "content_block_delta", "index": 0, "delta": {"type": "text_delta", "text": word}} for word in WORDS),
        {"type": "content_block_stop", "index": 0},
        {"type": "message_delta", "delta": {"stop_reason": "end_turn"}, "usage": {"output_tokens": USED}},
        {"type": "message_stop"},
    ])


@app.post("/api/chat")
def ollama():
    lines = [{"message": {"content": word}, "done": False} for word in WORDS]
    lines.append({"message": {"content": ""}, "done": True, "eval_count": USED})
    return paced((json.dumps(line) + "\n" for line in lines), kind="application/x-ndjson")
