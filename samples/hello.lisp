; A first program. The value of each item that is not a definition is printed.

(DEFUN FACTORIAL (N)
  (COND ((ZEROP N) 1)
        (T (TIMES N (FACTORIAL (SUB1 N))))))

(CONS 'HELLO '(WORLD))  ; => (HELLO WORLD)
(FACTORIAL 30)          ; => 265252859812191058636308480000000
