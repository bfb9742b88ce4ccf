; dialect: common
; stress: no
;; Backquote, the lambda lists of macros, environments and multiple values.
(defmacro show (&rest forms)
  `(let ((*print-pretty* nil))
     ,@(mapcar (lambda (form) `(format t "~{~S~^ ; ~}~%" (multiple-value-list ,form))) forms)))
(defmacro fault (form)
  `(handler-case (eval ',form)
     (program-error () :program-error)
     (type-error () :type-error)
     (error () :error)))

(defparameter *x* '(1 2))
(defparameter *forms* '((list 3) (list 4 5)))
(show `(a ,*x* ,@*x* . ,*x*) `#(a ,@*x* #(,(car *x*))) `(,@nil . end) (eq (cdr `(0 ,@*x*)) *x*)
      (eval ``(a ,,@*forms* b)) (eval ``(a ,@,@*forms* b)) (eval ``(a ,',*x* . ,(list ,@*x*)))
      (eval (eval ```(,,,@'('(+ 1 2) '(* 2 3))))))
; => (A (1 2) 1 2 1 2)
; => #(A 1 2 #(1))
; => END
; => T
; => (A (3) (4 5) B)
; => (A 3 4 5 B)
; => (A (1 2) 1 2)
; => (3 6)

(defmacro parts (&whole whole (a &optional (b 'none b-given)) &environment env &rest more &key ((:c (c . d)) '(1 . 2)) &aux (e 5))
  (declare (ignore env))
  `'(,(car whole) ,a ,b ,b-given ,more ,c ,d ,e))
(show (parts (1)) (parts (1 2) :c (3 4)) (destructuring-bind (a (b . c) &optional d . e) '(1 (2 3) 4 . 5) (list a b c d e))
      (destructuring-bind (&key a &allow-other-keys) '(:b 1 :a 2 :a 3) a)
      (destructuring-bind (&key a) '(:b 1 :allow-other-keys t) a)
      (mapcar (lambda (list) (handler-case (destructuring-bind (a b &key c) list (list a b c)) (error () :error)))
              '((1) (1 2) (1 2 :c) (1 2 :d 3) (1 . 2) (1 2 :c 3))))
; => (PARTS 1 NONE NIL NIL 1 2 5)
; => (PARTS 1 2 T (:C (3 4)) 3 (4) 5)
; => (1 2 (3) 4 5)
; => 2
; => NIL
; => (:ERROR (1 2 NIL) :ERROR :ERROR :ERROR (1 2 3))

(defmacro expansion (form &environment env) `',(macroexpand form env))
(define-symbol-macro top (car *x*))
(defun square (x) (* x x))
(define-compiler-macro square (&whole form x) (if (numberp x) (* x x) form))
(show (macrolet ((inner (x) `(outer ,x))) (symbol-macrolet ((it (inner 1))) (expansion it)))
      (macroexpand-1 'top) (macroexpand '(when a b c)) (macroexpand '(throw a b))
      (funcall (compiler-macro-function 'square) '(funcall #'square 3) nil)
      (mapcar #'special-operator-p '(if the when car)) (mapcar #'constantp '(1 :a 'b pi c (f))))
; => (OUTER 1)
; => (CAR *X*) ; T
; => (IF A (PROGN B C)) ; T
; => (THROW A B) ; NIL
; => 9
; => (T T NIL NIL)
; => (T T T T NIL NIL)

(defun depth (&optional (n 0)) "How deep it is." (declare (special level)) (+ n level))
(show (progv '(level) '(3) (depth 1)) (progv '(*x*) '() (boundp '*x*)) *x* (documentation 'depth 'function)
      (multiple-value-prog1 (values 1 2) (values 3)) (nth-value 1 (floor 7 2)) (catch 'a (throw 'a (values 1 2)))
      (let (a b) (list (multiple-value-setq (a b) (floor 7 2)) a b)) (values) (apply #'- 10 '(1 2))
      (funcall (complement #'<) 1 2 3) (list (< 1 2 3) (/= 1 2 1) (- 0.0) (+) (*)))
; => 4
; => NIL
; => (1 2)
; => "How deep it is."
; => 1 ; 2
; => 1
; => 1 ; 2
; => (3 3 1)
; => 
; => 7
; => NIL
; => (T NIL -0.0 0 1)

(show (do ((a 0 b) (b 1 (+ a b)) (n 0 (1+ n))) ((= n 10) (values a b)))
      (do* ((a 1 (+ a 1)) (b a a)) ((> a 3) b))
      (let (kept) (dolist (x '(1 2 3) (list x kept)) (when (= x 2) (go skip)) (push x kept) skip))
      (dotimes (i 3 i)) (prog ((n 0)) again (when (< (incf n) 5) (go again)) (return n))
      (mapcar (lambda (x) (case x ((1 2) 'low) (#\a 'letter) ((nil) 'empty) (nil 'never) (t 'other))) '(2 #\a nil t))
      (fault (ecase 3 (1 'a)))
      (let ((x 3)) (handler-bind ((type-error (lambda (c) (store-value 1 c)))) (list (ccase x (1 'one)) x))))
; => 55 ; 89
; => 4
; => (NIL (3 1))
; => 3
; => 5
; => (LOW LETTER EMPTY OTHER)
; => :TYPE-ERROR
; => (ONE 1)

;; A definition that is not run leaves the standard's in force. SBCL needs its package unlocked for these.
(unless (fboundp 'nth-value) (defmacro nth-value (n form) (list 'never n form)))
(unless (fboundp 'ldiff) (defun ldiff (list tail) (list 'never list tail)))
(defun copy-tree (tree) (if (atom tree) 'leaf (mapcar #'copy-tree tree)))
(show (nth-value 0 'kept) (ldiff '(1) nil) (copy-tree '(a (b))))
; => KEPT
; => (1)
; => (LEAF (LEAF))
