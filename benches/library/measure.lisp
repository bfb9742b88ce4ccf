; Times `TURNS`, which evaluates a form so many times, by `MICROSECONDS`. It is both LISP and Common Lisp.

(DEFUN ELAPSED (TIMES) (LET ((START (MICROSECONDS))) (TURNS TIMES) (- (MICROSECONDS) START)))

; Finds a count of turns that takes 2 ms even at its best of three. Appends that count and its time to the file `times`.
(DEFUN MEASURE ()
  (LET ((TIMES 1) (BEST 0))
    (LOOP (SETQ BEST (ELAPSED TIMES))
          (DOTIMES (AGAIN 2) (WHEN (>= BEST 2000) (SETQ BEST (MIN BEST (ELAPSED TIMES)))))
          (WHEN (>= BEST 2000) (RETURN))
          (SETQ TIMES (* 2 TIMES)))
    (WITH-OPEN-FILE (OUT "times" :DIRECTION :OUTPUT :IF-EXISTS :APPEND)
      (FORMAT OUT "~D ~D~%" TIMES BEST))))
