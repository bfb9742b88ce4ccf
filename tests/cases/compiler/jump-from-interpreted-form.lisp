; A jump works from the arguments of forms that the compiler leaves to the interpreter.
(DEFUN LABEL-AS-DATA () (PROG () ((LABEL R (LAMBDA (X) R)) (GO OUT)) (RETURN 'STAYED) OUT (RETURN 'LEFT)))
(LABEL-AS-DATA) ; => LEFT

(DEFUN WRONG-COUNT (N) (PROG () ((LAMBDA (X Y) X) (RETURN N))))
(WRONG-COUNT 2) ; => 2

(DEFUN LATER (X) X)
(DEFUN CHANGING () (PROG () (PROG () (LATER (GO OUT))) (RETURN 'STAYED) OUT (RETURN 'LEFT)))
(CHANGING) ; => LEFT
(DF LATER (FORMS) FORMS)
(CHANGING) ; => STAYED
