# Makes lcov.info again, with this folder cut from its paths. Needs gcc and gcovr.
lcov.info: src/cart.c src/cart.h test/cart_test.c
	rm -rf build && mkdir build
	gcc --coverage src/cart.c test/cart_test.c -o build/cart_test
	build/cart_test
	gcovr --filter src/ --lcov - build | sed "s,$(CURDIR)/,," > $@
	rm -rf build
