; Hamming numbers as a stream defined by itself: promises that remember their values.
; input: (8000 500)
; small: (2000 8)

; A stream is (head forced . rest), where the rest is a closure until it has been forced.
(DEFUN STREAM (HEAD PROMISE) (CONS HEAD (CONS NIL PROMISE)))

(DEFUN TAIL (S)
  (PROG (CELL PROMISE)
        (SETQ CELL (CDR S))
        (COND ((CAR CELL) (RETURN (CDR CELL))))
        (SETQ PROMISE (CDR CELL))
        (RPLACD CELL (PROMISE))
        (RPLACA CELL T)
        (RETURN (CDR CELL))))

(DEFUN SCALE (K S) (STREAM (TIMES K (CAR S)) (FUNCTION (LAMBDA () (SCALE K (TAIL S))))))

(DEFUN MERGE (A B)
  (COND ((LESSP (CAR A) (CAR B)) (STREAM (CAR A) (FUNCTION (LAMBDA () (MERGE (TAIL A) B)))))
        ((LESSP (CAR B) (CAR A)) (STREAM (CAR B) (FUNCTION (LAMBDA () (MERGE A (TAIL B))))))
        (T (STREAM (CAR A) (FUNCTION (LAMBDA () (MERGE (TAIL A) (TAIL B))))))))

(DEFUN HAMMING (S)
  (PROG ()
        (RPLACD (CDR S) (FUNCTION (LAMBDA () (MERGE (SCALE 2 S) (MERGE (SCALE 3 S) (SCALE 5 S))))))
        (RETURN S)))

(DEFUN NTH (N S) (COND ((EQ N 1) (CAR S)) (T (NTH (SUB1 N) (TAIL S)))))

(DEFUN ROUNDS (K N SUM)
  (COND ((ZEROP K) SUM)
        (T (ROUNDS (SUB1 K) N
                   (REMAINDER (PLUS SUM (NTH (PLUS N K) (HAMMING (STREAM 1 NIL)))) 1000000007)))))

(DEFUN MAIN (IN) (ROUNDS (CADR IN) (CAR IN) 0))
(MAIN (READ))
