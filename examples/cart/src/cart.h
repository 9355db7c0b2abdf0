#ifndef CART_H
#define CART_H

struct item {
    int cents;
    int quantity;
};

int cart_total(const struct item *items, int count);
int cart_shipping(int total, int express);

#endif
