version: 1
rate: 50
requests: 12
seed: 1
base-url: http://127.0.0.1:8080
login:
  steps: [{url: /events?count=1, extract: {token: {regex: '\d'}}}]
  renew-after: 5m
  renew-on: 401
  sessions: 2
teardown: [{url: /gone, method: DELETE, expect: 404}]
scenarios:
  - name: chat
    steps:
      - {url: /v1/chat/completions, json: {n: "{{seq}}"}, stream: llm, stream-idle: 10s, extract: {answer: $.text}}
      - {for-each: [1, 2], as: id, url: "/items/{{id}}", expect: 404, timeout: 10s}
      - {if: "{{seq}} > 8", steps: [{name: missing, url: /gone}], else: [{chance: 50%, url: /docs, redirects: -1}]}
      - {url: /v1/completions, json: {}, stream: llm, stream-events: 2, until: ok, every: 10ms, at-most: 2}
thresholds:
  - completion_rate{scenario=chat}>50%
  - first_event_p99<10s
