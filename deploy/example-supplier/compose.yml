# Swaps the object controller's image, and nothing else. From the root of the checkout:
#   docker compose -f docker-compose.yml -f deploy/example-supplier/compose.yml up
services:
  object-controller:
    image: ${SUPPLIER_IMAGE:-example-supplier:local}
    command: [.venv/bin/python, controller.py]
