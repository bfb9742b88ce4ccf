; Formulas are numbers, variables, (PLUS A B) and (TIMES A B).

; The derivative of the formula Y with respect to the variable X.
(DEFUN DIFF (Y X)
  (COND ((ATOM Y) (IF (EQ Y X) 1 0))
        ((EQ (CAR Y) 'PLUS) (SUM (DIFF (CADR Y) X) (DIFF (CADDR Y) X)))
        ((EQ (CAR Y) 'TIMES) (SUM (PRODUCT (DIFF (CADR Y) X) (CADDR Y))
                                  (PRODUCT (CADR Y) (DIFF (CADDR Y) X))))
        (T (ERROR (LIST 'NO-RULE-FOR (CAR Y))))))

; The formula A + B, without needless parts.
(DEFUN SUM (A B)
  (COND ((EQ A 0) B)
        ((EQ B 0) A)
        (T (LIST 'PLUS A B))))

; The formula A × B, without needless parts.
(DEFUN PRODUCT (A B)
  (COND ((OR (EQ A 0) (EQ B 0)) 0)
        ((EQ A 1) B)
        ((EQ B 1) A)
        (T (LIST 'TIMES A B))))

; The formula X to the power N.
(DEFUN POWER (X N)
  (IF (ZEROP N) 1 (PRODUCT X (POWER X (SUB1 N)))))

; The number that the formula Y stands for. The host's LOOKUP gives the formula for each variable.
(DEFUN VALUE-OF (Y)
  (COND ((NUMBERP Y) Y)
        ((ATOM Y) (VALUE-OF (LOOKUP Y)))
        ((EQ (CAR Y) 'PLUS) (PLUS (VALUE-OF (CADR Y)) (VALUE-OF (CADDR Y))))
        (T (TIMES (VALUE-OF (CADR Y)) (VALUE-OF (CADDR Y))))))
