; The body is too large to copy, so the turns of the loop share it. Each way out is taken by a first turn and a later one.
(DEFUN WRAP (N) (IF (LESSP N 5) (LIST (WRAP (ADD1 N))) N))
(DEFUN WALK (L N)
  (COND ((NULL L) N)
        ((EQ (CAR L) 'STOP) (CONS N (TIMES N N)))
        ((EQ (CAR L) 'CALL) (WRAP N))
        ((NUMBERP (CAR L)) (CONS (PLUS (CAR L) N) (CONS N (WALK (CDR L) (TIMES N 2)))))
        ((ATOM (CAR L)) (WALK (CDR L) (SUB1 N)))
        (T (CONS (WALK (CAR L) N) (WALK (CDR L) (ADD1 N))))))

(WALK NIL 1)                                  ; => 1
(WALK '(A STOP) 3)                            ; => (2 . 4)
(WALK '(1 STOP) 3)                            ; => (4 3 6 . 36)
(WALK '(CALL) 3)                              ; => ((5))
(WALK '(1 CALL) 2)                            ; => (3 2 5)
(WALK '((1) A (() 2)) 1)                      ; => ((2 1 . 2) (2 0 . 0) . 2)

; The guess of small integers fails in a later turn, in the first, and with an error.
(WALK '(1 1 1) 1152921504606846976)
; => (1152921504606846977 1152921504606846976 2305843009213693953 2305843009213693952 4611686018427387905 4611686018427387904 . 9223372036854775808)
(WALK '(1 A STOP) 1.5)                        ; => (2.5 1.5 2.0 . 4.0)
(WALK '(1 (1 . 2)) 1)                         ; error: CAR of the atom 2
