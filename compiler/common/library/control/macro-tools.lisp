;;;; What the library's macros are written with.

(defun list (&rest objects) objects)
(define-compiler-macro list (&rest objects)
  (and objects `(%list ,@objects)))

;; (OPERATOR a (OPERATOR b c)), for one form or more.
(defun nest-to-right (operator forms)
  (if (cdr forms)
      `(,operator ,(car forms) ,(nest-to-right operator (cdr forms)))
      (car forms)))

;; (OPERATOR (OPERATOR first a) b).
(defun nest-to-left (operator first forms)
  (if forms
      (nest-to-left operator `(,operator ,first ,(car forms)) (cdr forms))
      first))

;; A loop with no block, whose body is not a TAGBODY.
(defun while-form (test body)
  (let ((next (fresh-symbol "NEXT")))
    `(tagbody ,next (when ,test ,@body (go ,next)))))

(defmacro as-long-as (test &body body)
  (while-form test body))

;; FORM, which is seldom run. Compiled code then keeps the usual path free of what a call needs.
(defmacro rarely (form)
  `(progn (%rarely) ,form))

;; A form that puts the value of ITEM at the end of the list whose first and last conses are in HEAD and TAIL.
(defun add-item-form (head tail item)
  `(let ((new-cell (%cons ,item nil)))
     (if ,tail (%set-cdr ,tail new-cell) (setq ,head new-cell))
     (setq ,tail new-cell)))

;; Gives the list that the body makes, from the front, with ADD-TO-BUILT-LIST and END-BUILT-LIST.
(defmacro building-list (&body body)
  `(let ((built-head nil) (built-tail nil))
     ,@body
     built-head))

(defmacro add-to-built-list (item)
  (add-item-form 'built-head 'built-tail item))

(defmacro end-built-list (rest)
  `(let ((built-rest ,rest))
     (if built-tail (%set-cdr built-tail built-rest) (setq built-head built-rest))))

;; MAPCAR of one list.
(defun map-list (function list)
  (building-list
    (as-long-as list
      (add-to-built-list (funcall function (car list)))
      (setq list (cdr list)))))

;; MAPCAR of two lists.
(defun map-two-lists (function list other)
  (building-list
    (as-long-as (and list other)
      (add-to-built-list (funcall function (car list) (car other)))
      (setq list (cdr list)
            other (cdr other)))))

;; A fresh symbol for each element of LIST.
(defun fresh-symbols (list)
  (and list (cons (fresh-symbol) (fresh-symbols (cdr list)))))

;; The bindings of VARIABLES to FORMS.
(defun paired-bindings (variables forms)
  (and variables (cons (list (car variables) (car forms)) (paired-bindings (cdr variables) (cdr forms)))))

(defmacro with-gensyms (names &body body)
  `(let ,(map-list (lambda (name) `(,name (%make-symbol ,(%symbol-name name)))) names)
     ,@body))

;; Each of NAMES holds a form. The body sees a variable in its place, and its expansion is put inside their bindings.
(defmacro once-only (names &body body)
  (with-gensyms (forms)
    `(let ((,forms (%list ,@names)))
       (with-gensyms ,names
         (%list 'let (paired-bindings (%list ,@names) ,forms) (progn ,@body))))))

;; Whether FORM only adds, subtracts and multiplies integers that are written out, which cannot fail.
(defun integer-arithmetic-p (form)
  (or (%fixnump form)
      (and (consp form)
           (member-eq (car form) '(+ - * 1+ 1-))
           (consp (cdr form))
           (or (null (cdr (cdr form))) (member-eq (car form) '(+ - *)))
           (integer-arguments-p (cdr form)))))

(defun integer-arguments-p (forms)
  (if (consp forms)
      (and (integer-arithmetic-p (car forms)) (integer-arguments-p (cdr forms)))
      (null forms)))

(defun constantp (form &optional environment)
  (cond ((consp form) (or (marked-p 'quote form) (integer-arithmetic-p form)))
        ((not (symbolp form)) t)
        ((or (null form) (eq form t) (member-eq (%get form '%kind) '(:constant :keyword))) t)
        (t (let ((expansion (%symbol-macro form environment)))
             (and expansion (constantp (car expansion) environment))))))

(defun plain-variable-p (form environment)
  (and (symbolp form) (not (%symbol-macro form environment))))

;; Whether evaluating FORM has no effect.
(defun plain-form-p (form environment)
  (cond ((consp form) (eq (car form) 'quote))
        ((symbolp form) (not (%symbol-macro form environment)))
        (t t)))

(defun plain-forms-p (forms environment)
  (or (null forms)
      (and (plain-form-p (car forms) environment) (plain-forms-p (cdr forms) environment))))
