;;;; The arithmetic that macros need. The rest is in the chapter on numbers.
;;;;
;;;; Each function takes two arguments before its &REST, so that the usual call through #'+ or #'< makes no list.
;;;; One argument alone is multiplied by 1, which checks that it is a number and keeps the sign of a zero.

(defmacro define-folding-operator (name primitive lambda-list alone)
  `(progn
     (defun ,name ,lambda-list
       (let ((result (if y-given (,primitive x y) (%multiply ,alone x))))
         (as-long-as more
           (setq result (,primitive result (car more))
                 more (cdr more)))
         result))
     (define-compiler-macro ,name (x &rest more)
       (if more
           (nest-to-left ',primitive x more)
           (list '%multiply ,alone x)))))

(define-folding-operator + %add (&optional (x 0) (y nil y-given) &rest more) 1)
(define-folding-operator * %multiply (&optional (x 1) (y nil y-given) &rest more) 1)
(define-folding-operator - %subtract (x &optional (y nil y-given) &rest more) -1)

(definline 1+ (x) (%add x 1))
(definline 1- (x) (%subtract x 1))
(definline zerop (x) (%= x 0))
(definline plusp (x) (%> x 0))
(definline minusp (x) (%< x 0))

;; All the arguments are evaluated before any two are compared.
(defun comparison-form (primitive forms)
  (if (cddr forms)
      (let ((variables (fresh-symbols forms)))
        `(let ,(paired-bindings variables forms)
           (and ,@(map-two-lists (lambda (x y) (list primitive x y)) variables (cdr variables)))))
      (cons primitive forms)))

(defmacro define-ordering-operator (name primitive)
  `(progn
     (defun ,name (x &optional (y nil y-given) &rest more)
       (let ((holds (if y-given (,primitive x y) (progn (,primitive x x) t))))
         (as-long-as more
           (setq holds (and (,primitive y (car more)) holds)
                 y (car more)
                 more (cdr more)))
         holds))
     (define-compiler-macro ,name (x y &rest more)
       (comparison-form ',primitive (cons x (cons y more))))))

(define-ordering-operator = %=)
(define-ordering-operator < %<)
(define-ordering-operator > %>)
(define-ordering-operator <= %<=)
(define-ordering-operator >= %>=)

(defun /= (x &rest more)
  (labels ((differs-from-all-p (others)
             (or (null others)
                 (and (not (%= x (car others))) (differs-from-all-p (cdr others))))))
    (cond ((null more) (%= x x) t)
          ((differs-from-all-p more) (%apply #'/= more)))))

(define-compiler-macro /= (x y)
  `(not (%= ,x ,y)))
