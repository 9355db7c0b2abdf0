reports: [examples/cart/lcov.info]
total: {lines: 85}
changed: {lines: 80}
