; Neighbouring Fibonacci numbers take Euclid's method the most steps, and the GCD of any two is a third.
(DEFUN FIB (N &OPTIONAL (A 0) (B 1)) (IF (ZEROP N) A (FIB (1- N) B (+ A B))))
(LIST (GCD (FIB 500) (FIB 501)) (= (GCD (FIB 600) (- (FIB 450))) (FIB 150))) ; => (1 T)
(= (GCD (1- (EXPT 2 30030)) (1- (EXPT 2 17017))) (1- (EXPT 2 1001))) ; => T
(LIST (GCD) (GCD 0 0) (GCD -12) (GCD 0 -8 12) (GCD (EXPT 6 90) 40) (GCD 40 (EXPT 6 90))) ; => (0 0 12 4 8 8)
(LIST (GCD (EXPT -2 65) 0) (GCD (EXPT 2 64) (EXPT 2 63))) ; => (36893488147419103232 9223372036854775808)
