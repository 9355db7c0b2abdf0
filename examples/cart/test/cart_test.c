#include <assert.h>

#include "../src/cart.h"

int main(void) {
    struct item items[] = {{250, 2}, {1000, 1}};
    assert(cart_total(items, 2) == 1500);
    assert(cart_shipping(1500, 0) == 499);
    assert(cart_shipping(5000, 0) == 0);
    return 0;
}
