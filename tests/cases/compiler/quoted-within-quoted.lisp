; The inner quoted LAMBDA sees the X of its caller, though the quoted LAMBDA around it has an X of its own.
(DEFUN CALL (FN X) (FN 'GIVEN))

(CALL '(LAMBDA (X) (CALL '(LAMBDA (Y) X) 'INNER)) 'OUTER) ; => INNER
