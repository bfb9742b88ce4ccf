(APPEND '(A B) '(C))                                         ; => (A B C)
(APPEND NIL 'END)                                            ; => END
(LET ((TAIL (LIST 'C))) (EQ (CDR (APPEND '(A) TAIL)) TAIL))  ; => T
(CONC (LIST 'A (LIST 'B 'C) 'D) (LIST 'F) NIL (LIST 'G 'H))  ; => (A (B C) D F G H)
(LIST (CONC) (NCONC NIL '(A)))                               ; => (NIL (A))
(LET ((X (LIST 'A))) (NCONC X '(B)) X)                       ; => (A B)
(REVERSE '(A B (C . D)))                                     ; => ((C . D) B A)
(LIST (LENGTH '(A B C D)) (LENGTH '((X . Y) A CAR (N B) (X Y Z))) (LENGTH NIL)) ; => (4 5 0)
(LIST (MEMBER '(B) '(A (B))) (MEMBER 'B '(A (B))) (MEMBER 2.0 '(1 2))) ; => (T NIL T)
(LET ((X '((A) B . 1.5))) (LIST (COPY X) (EQ (CAR (COPY X)) (CAR X)) (COPY 'A))) ; => (((A) B . 1.5) NIL A)
(LIST (EFFACE 'A (LIST 'A 'B)) (EFFACE '(B) (LIST 'A '(B))) (EFFACE 'Z (LIST 'A)) (EFFACE 'Z NIL))
; => ((B) (A) (A) NIL)
(PAIR '(A B) '(1 2))                                         ; => ((A . 1) (B . 2))
(PAIRLIS '(A B C) '(U V W) '((D . X) (E . Y)))               ; => ((A . U) (B . V) (C . W) (D . X) (E . Y))
(ASSOC 'B '((A M N) (B CAR X) (C QUOTE M)))                  ; => (B CAR X)
(LIST (ASSOC 'Z '((A . 1))) (ASSOC '(K) '(((K) . 1))))       ; => (NIL ((K) . 1))
(SASSOC 'A '((A . 1)) (FUNCTION (LAMBDA () (CAR 'UNREACHED)))) ; => (A . 1)
(SUBST '(X . A) 'B '((A . B) . C))                           ; => ((A X . A) . C)
(SUBST 'END '(C) '(A B C))                                   ; => (A B . END)
(SUBLIS '((WHO . CHAUCER) (WHAT . (THE TALES))) '(WHO WROTE WHAT)) ; => (CHAUCER WROTE (THE TALES))
(SUBLIS '(((P Q) . R) (R . S)) '((P Q) R))                   ; => (R S)
(LIST (EQUAL '(A (1 . 2.0)) '(A (1.0 . 2))) (EQUAL '(A B) '(A B C)) (= 'A 'A)) ; => (T NIL T)
(LIST (PROG2 'A 'B) (NOT 'A) (NOT NIL) (NULL '(A)) *T*)      ; => (B NIL T NIL T)
(CADADDDR '(A B C (D E)))                                    ; => E
(SELECT 'B ('A 1) ('B 2) 3)                                  ; => 2
(SELECT 'Z ('A 1) 3)                                         ; => 3
