; Names that Rust has taken, cannot spell, or would confuse.
(DEFUN MATCH (TYPE SELF LISP) (LIST TYPE SELF LISP))
(DEFUN A-B () 1)
(DEFUN A_B () 2)
(DEFUN EMPTY? (X-Y X_Y) (NULL X-Y))
(DEFUN 1+ (N) (ADD1 N))
(DEFUN OK (PROGRAM RUNTIME) PROGRAM)
(DEFUN CAFÉ () 'OLD)
(DEFUN CAFÉ (X) X)
