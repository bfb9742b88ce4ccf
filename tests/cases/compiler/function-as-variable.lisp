; A variable that has no value is the function of that name, closed over the bindings then in force.
(DEFUN SHOW () X)
(DEFUN NAME-IT () SHOW)
(DEFUN MAKE (X) (NAME-IT))

(LET ((X 'CALLER)) (FUNCALL (MAKE 'MAKER))) ; => MAKER
