; A top level that prints, reads and calls the host.
(DEFUN SAME (X) (LIST 'START X))
(DEFUN OUTER (X) (SAME X))
(PRINT (CONS (GREETING) (READ)))
'NOT-PRINTED
