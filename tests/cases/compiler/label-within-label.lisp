; OUTER is called where INNER's own recursion has bound X, so it sees that binding.
(DEFUN NESTED (X)
  ((LABEL OUTER
     (LAMBDA (N)
       (COND ((ZEROP N) X)
             (T ((LABEL INNER (LAMBDA (K) (IF (ZEROP K) (OUTER 0) (LET ((X 'REBOUND)) (INNER 0)))))
                 5)))))
   1))

(NESTED 'FIRST) ; => REBOUND
