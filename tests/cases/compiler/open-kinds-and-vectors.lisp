; The open code of VECTOR, CODE-CHAR, LENGTH, = and the predicates, on what it covers and what it leaves to the runtime.
(DEFUN KINDS (X) (LIST (FIXP X) (FUNCTIONP X) (VECTORP X)))
(MAPCAR #'KINDS (LIST 1 (EXPT 2 70) 1.0 1E300 'A))   ; => ((T NIL NIL) (T NIL NIL) (NIL NIL NIL) (NIL NIL NIL) (NIL NIL NIL))
(MAPCAR #'KINDS (LIST #'CAR (VECTOR) "a" "a long text" (MAKE-ARRAY '(1 1))))   ; => ((NIL T NIL) (NIL NIL T) (NIL NIL T) (NIL NIL T) (NIL NIL NIL))
(MAPCAR (LAMBDA (X) (LENGTH X)) '("" "a" "1234567" "12345678" "é" "añejo"))    ; => (0 1 7 8 1 5)
(MAPCAR (LAMBDA (N) (CHAR-CODE (CODE-CHAR N))) '(0 1 65 127 128 955))          ; => (0 1 65 127 128 955)
(DEFUN SAME (X Y) (= X Y))
(MAPCAR #'SAME '(1.5 1.5 0.0 2.0 1E300 1.5) '(1.5 2.5 -0.0 2 1E300 A))         ; => (T NIL T T T NIL)
(LIST (SAME (VECTOR 1) (VECTOR 1)) (SAME #'CAR 1.0))                           ; => (NIL NIL)

; New vectors keep what they hold, and what is stored in them once they are old.
(DEFUN CHAIN (N)
  (LET ((LAST-ONE NIL)) (DOTIMES (I N LAST-ONE) (SETQ LAST-ONE (VECTOR (LIST I) (* I 0.5) LAST-ONE (VECTOR I))))))
(SETQ LINKS (CHAIN 2))
(PROGN (RECLAIM) (SETF (AREF LINKS 0) (LIST 'NEW)) (CHAIN 50) LINKS)           ; => #((NEW) 0.5 #((0) 0.0 NIL #(0)) #(1))
(LENGTH (VECTOR 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24))   ; => 24

(CODE-CHAR -1)   ; error: CODE-CHAR needs the number of a Unicode character
