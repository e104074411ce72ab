// One fixed request. Its body is discarded, as k6 advises when no check reads it.
import http from 'k6/http';

export const options = { discardResponseBodies: true };

export default function () {
  http.get(`${__ENV.ORIGIN}/api`);
}
