; dialect: common
; Infers the types of a small functional language: destructuring, a-lists, trees, GENSYM and errors.
; input: 12000
; small: 20
(defvar *bindings*)

(defun variable-p (type) (and (symbolp type) (null (symbol-package type))))

(defun resolve (type)
  (let ((binding (and (variable-p type) (assoc type *bindings*))))
    (cond (binding (resolve (cdr binding)))
          ((consp type) (mapcar #'resolve type))
          (t type))))

(defun free-variables (type)
  (cond ((variable-p type) (list type))
        ((consp type) (reduce #'union (mapcar #'free-variables type)))))

(defun unify (one other)
  (let ((one (resolve one)) (other (resolve other)))
    (cond ((equal one other))
          ((variable-p one)
           (when (member one (free-variables other)) (error "the type ~a is infinite" other))
           (push (cons one other) *bindings*))
          ((variable-p other) (unify other one))
          ((and (consp one) (consp other) (= (length one) (length other))) (mapc #'unify one other))
          (t (error "~a is not ~a" one other)))))

(defun instantiate (scheme)
  (destructuring-bind (type &key for-all) scheme
    (sublis (mapcar (lambda (variable) (cons variable (gensym))) for-all) type)))

(defun generalize (type scope)
  (let ((type (resolve type))
        (fixed (loop for (nil bound) in scope append (free-variables (resolve bound)))))
    (list type :for-all (remove-if (lambda (variable) (member variable fixed)) (free-variables type)))))

(defun infer (form scope)
  (cond ((integerp form) 'int)
        ((symbolp form) (instantiate (cdr (or (assoc form scope) (error "~a is unbound" form)))))
        (t (case (first form)
             (fn (destructuring-bind ((name) body) (rest form)
                   (let ((parameter (gensym)))
                     `(-> ,parameter ,(infer body (acons name (list parameter) scope))))))
             (rec (destructuring-bind (name value body) (rest form)
                    (let ((type (gensym)))
                      (unify type (infer value (acons name (list type) scope)))
                      (infer body (acons name (generalize type scope) scope)))))
             (t (reduce (lambda (function argument)
                          (let ((result (gensym)))
                            (unify function `(-> ,(infer argument scope) ,result))
                            result))
                        (rest form) :initial-value (infer (first form) scope)))))))

(defparameter *scope*
  '((+ (-> int (-> int int))) (empty (list a) :for-all (a)) (empty? (-> (list a) bool) :for-all (a))
    (if (-> bool (-> a (-> a a))) :for-all (a)) (pair (-> a (-> (list a) (list a))) :for-all (a))
    (head (-> (list a) a) :for-all (a)) (tail (-> (list a) (list a)) :for-all (a))))

(defparameter *programs*
  '((rec map (fn (f) (fn (l) (if (empty? l) empty (pair (f (head l)) (map f (tail l))))))
     (map (map (+ 1)) (pair (pair 1 empty) empty)))
    (rec fold (fn (f) (fn (z) (fn (l) (if (empty? l) z (f (head l) (fold f z (tail l)))))))
     (rec size (fold (fn (x) (+ 1)) 0) (+ (size (pair empty empty)) (size (pair 2 empty)))))
    (fn (x) (x x))
    (+ 1 (pair 1 empty))))

(defun main (n)
  (let ((answers '()))
    (dotimes (turn n (reverse answers))
      (dolist (program *programs*)
        (pushnew (handler-case (let ((*bindings* '())) (resolve (infer program *scope*)))
                   (simple-error (condition) (length (simple-condition-format-arguments condition))))
                 answers :test #'equal)))))
(format t "~a~%" (main (read)))
