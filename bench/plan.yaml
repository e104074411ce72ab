# The plan of the cost benchmark. k6/plan.js does the same work.
scenarios:
  - steps:
      - url: /api/catalog?page={{int 1 100}}
        extract:
          cart: $.request_id
      - url: /api/carts/{{cart}}
        checks:
          - status == 200
      - url: /api/checkout
        json:
          cart: "{{cart}}"
          payment: "{{uuid}}"
