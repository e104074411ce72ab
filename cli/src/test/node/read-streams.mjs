// Prints the text and the token count that each provider's own client reads from a server, by its origin.
import Anthropic from '@anthropic-ai/sdk';
import { Ollama } from 'ollama';
import OpenAI from 'openai';

const origin = process.argv[2];
const openai = new OpenAI({ baseURL: `${origin}/v1`, apiKey: 'none' });
const asked = { model: 'm', messages: [], stream: true, max_tokens: 9 };

async function gather(stream, text, tokens) {
  const all = [];
  for await (const event of stream) all.push(event);
  console.log(all.map(text).join(''), tokens(all.at(-1)));
}

const chat = await openai.chat.completions.stream(asked).finalChatCompletion();
console.log(chat.choices[0].message.content, chat.usage.completion_tokens);
await gather(await openai.completions.create(asked), (event) => event.choices[0]?.text, (last) => last.usage.completion_tokens);
const response = await openai.responses.stream({ model: 'm' }).finalResponse();
console.log(response.output[0].content[0].text, response.usage.output_tokens);
const message = await new Anthropic({ baseURL: origin, apiKey: 'none' }).messages.stream(asked).finalMessage();
console.log(message.content[0].text, message.usage.output_tokens);
await gather(await new Ollama({ host: origin }).chat(asked), (event) => event.message.content, (last) => last.eval_count);
