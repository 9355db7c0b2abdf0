#include "cart.h"

int cart_total(const struct item *items, int count) {
    int total = 0;
    for (int i = 0; i < count; i++)
        total += items[i].cents * items[i].quantity;
    return total;
}

int cart_shipping(int total, int express) {
    int cents = 499;
    if (total >= 5000)
        cents = 0;
    if (express)
        cents += 1000;
    return cents;
}
