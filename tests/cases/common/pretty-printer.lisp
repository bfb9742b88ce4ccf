; dialect: common
; stress: no
;; The pretty printer, which is on from the start.
(defstruct point x y)
(defmacro with-care (thing &body body) `(progn ,thing ,@body))

(defun show (object &rest options)
  (write-line (apply #'write-to-string object :right-margin 30 options)))

(show '('a #'b (c . d) `(let ,e ,@f)))
(show (loop for i below 20 collect i))
(show (make-array '(2 3) :initial-element 'element))
(show (make-point :x (make-list 8 :initial-element 'abc) :y 2))
(show '(defun f (a &optional (b 1)) (let ((c (+ a b))) (if c (list aaaaaaaa bbbbbbbb) (setq a 1 b 2)))))
(show '(loop for x in list when x collect x))
(show '(with-care a b))
(show (make-list 40 :initial-element 1) :lines 2)
(let ((*print-right-margin* 16))
  (pprint-logical-block (nil '(one two three . four) :per-line-prefix "; " :suffix "!")
    (loop (princ (pprint-pop))
          (pprint-exit-if-list-exhausted)
          (write-char #\Space)
          (pprint-indent :block 1)
          (pprint-newline :linear)))
  (format t "~%~@<Some words that fill ~A lines.~:@>~%" 'several)
  (format t "~:<~W ~:I~@{~W~^ ~_~}~:>~%" '(call first second third))
  (pprint-tabular nil '(a b c d e f) t nil 4)
  (terpri))
(let ((*print-pprint-dispatch* (copy-pprint-dispatch nil)))
  (set-pprint-dispatch 'ratio (lambda (stream ratio) (format stream "~,1F" ratio)))
  (show '(1/2 3)))

; => ('A #'B (C . D)
; =>  `(LET ,E
; =>     ,@F))
; => (0 1 2 3 4 5 6 7 8 9 10 11 12
; =>  13 14 15 16 17 18 19)
; => #2A((ELEMENT ELEMENT ELEMENT)
; =>     (ELEMENT ELEMENT ELEMENT))
; => #S(POINT
; =>    :X (ABC ABC ABC ABC ABC
; =>        ABC ABC ABC)
; =>    :Y 2)
; => (DEFUN F (A &OPTIONAL (B 1))
; =>   (LET ((C (+ A B)))
; =>     (IF C
; =>         (LIST AAAAAAAA
; =>               BBBBBBBB)
; =>         (SETQ A 1
; =>               B 2))))
; => (LOOP FOR X IN LIST
; =>       WHEN X
; =>       COLLECT X)
; => (WITH-CARE A
; =>   B)
; => (1 1 1 1 1 1 1 1 1 1 1 1 1 1
; =>  1 1 1 1 1 1 1 1 1 1 1 1 1 1 ..)
; => ; ONE
; => ;  TWO
; => ;  THREE
; => ;  . FOUR!
; => Some words that
; => fill SEVERAL
; => lines.
; => (CALL FIRST
; =>       SECOND
; =>       THIRD)
; => (A   B   C   D
; =>  E   F)
; => (0.5 3)
