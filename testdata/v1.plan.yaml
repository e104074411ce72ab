version: 1
users: 100
requests: 300
data: accounts.csv
data-order: user
base-url: http://127.0.0.1:8080
variables:
  order: "{{uuid}}"
headers:
  Accept: "*/*"
setup:
  - url: /items
    extract:
      item: {json: "$.items[0].id"}
scenarios:
  - name: buy
    weight: 2
    tags: {team: shop}
    steps:
      - name: form
        url: /login
        extract:
          csrf: {css: "input[name=csrf]", attribute: value}
        think-time: 0s-20ms
      - name: log in
        url: /login
        form: {user: "{{data.user}}", password: "{{data.password}}", csrf: "{{csrf}}"}
        checks:
          - "own account: $.user == {{data.user}}"
        extract:
          token: $.token
      - name: order
        method: POST
        url: /orders
        headers: {Authorization: "Bearer {{token}}"}
        body: '{"id": "{{order}}", "item": {{item}}, "for": "{{data.user}}"}'
      - name: log out
        method: POST
        url: /logout
thresholds:
  - error_rate==0%
  - p99{label=order}<1m
