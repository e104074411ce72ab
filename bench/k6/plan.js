// The three steps of ../plan.yaml. Only the first body is kept, since only that one is read.
import { check } from 'k6';
import http from 'k6/http';

export const options = { discardResponseBodies: true };

export default function () {
  const api = `${__ENV.ORIGIN}/api`;
  // http.url groups the URLs of one step, so that k6 does not keep a time series for each.
  const page = 1 + Math.floor(Math.random() * 100);
  const cart = http.get(http.url`${api}/catalog?page=${page}`, { responseType: 'text' }).json('request_id');
  check(http.get(http.url`${api}/carts/${cart}`), { found: (response) => response.status === 200 });
  http.post(`${api}/checkout`, JSON.stringify({ cart, payment: crypto.randomUUID() }), {
    headers: { 'Content-Type': 'application/json' },
  });
}
