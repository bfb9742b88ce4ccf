; Lists every permutation, then counts the derangements: a large result built by mapping and appending.
; input: (9 4)
; small: (7 2)
(DEFUN UPTO (I N) (COND ((GREATERP I N) NIL) (T (CONS I (UPTO (ADD1 I) N)))))

(DEFUN JOIN (X Y) (COND ((NULL X) Y) (T (CONS (CAR X) (JOIN (CDR X) Y)))))

(DEFUN EACH (X FN) (COND ((NULL X) NIL) (T (CONS (FN (CAR X)) (EACH (CDR X) FN)))))

(DEFUN GATHER (X FN) (COND ((NULL X) NIL) (T (JOIN (FN (CAR X)) (GATHER (CDR X) FN)))))

(DEFUN WITHOUT (ITEM X) (COND ((EQ ITEM (CAR X)) (CDR X)) (T (CONS (CAR X) (WITHOUT ITEM (CDR X))))))

(DEFUN PERMUTATIONS (X)
  (COND ((NULL X) (LIST NIL))
        (T (GATHER X (FUNCTION (LAMBDA (FIRST)
                       (EACH (PERMUTATIONS (WITHOUT FIRST X))
                             (FUNCTION (LAMBDA (REST) (CONS FIRST REST))))))))))

(DEFUN DERANGED (P I) (OR (NULL P) (AND (NOT (EQ (CAR P) I)) (DERANGED (CDR P) (ADD1 I)))))

(DEFUN TALLY (PS SUM)
  (COND ((NULL PS) SUM)
        ((DERANGED (CAR PS) 1) (TALLY (CDR PS) (ADD1 SUM)))
        (T (TALLY (CDR PS) SUM))))

(DEFUN ROUNDS (K N SUM)
  (COND ((ZEROP K) SUM) (T (ROUNDS (SUB1 K) N (TALLY (PERMUTATIONS (UPTO 1 N)) SUM)))))

(DEFUN MAIN (IN) (ROUNDS (CADR IN) (CAR IN) 0))
(MAIN (READ))
