;;;; Proclamations. The compiler chooses for itself what to inline, and is always safe, so OPTIMIZE says nothing to it.

(defun proclaim (specifier)
  (unless (and (consp specifier) (proper-list-p specifier))
    (%type-error specifier '(and cons (satisfies proper-list-p))))
  (destructuring-bind (word &rest arguments) specifier
    (case word
      (special (mapc #'proclaim-special arguments))
      (declaration (dolist (name arguments arguments)
                     (%put name '%declaration t)))
      ((inline notinline) (dolist (name arguments)
                            (%put (%function-symbol name) '%notinline (eq word 'notinline))))
      (ftype (proclaim-function-type (first arguments) (rest arguments)))
      (type (proclaim-variable-type (first arguments) (rest arguments)))
      (t (and (or (consp word) (and (symbolp word) (known-type-name-p word)))
              (proclaim-variable-type word arguments))))))

(defmacro declaim (&rest specifiers)
  `(eval-when (:compile-toplevel :load-toplevel :execute)
     ,@(loop for specifier in specifiers collect `(proclaim ',specifier))))

;;; The types of variables

(defun proclaim-variable-type (type names)
  (let ((checker (%eval `(lambda (%new) (%the ,type %new)))))
    (dolist (name names names)
      (%put name '%variable-type (list type))
      (%put name '%read-type (list (type-worth-rechecking type)))
      (%put name '%variable-checker checker))))

;; Each value that is stored has been checked. What is checked again at each read is only what lets the compiler keep
;; numbers unboxed.
(defun type-worth-rechecking (type)
  (let ((expanded (expand-type type)))
    (cond ((and (form-of-p 'simple-array expanded) (not (member (type-argument expanded 0) '(t *))))
           (let ((dimensions (type-argument expanded 1)))
             `(simple-array ,(type-argument expanded 0) ,(if (listp dimensions) (length dimensions) dimensions))))
          ((ignore-errors (subtypep type '(or number character))) type)
          (t t))))

;;; The types of functions

;; The type is kept on the symbol that a program would define, so the library's functions are left alone.
(defun proclaim-function-type (type names)
  (let* ((expanded (expand-type type))
         (type (if (form-of-p 'function expanded) expanded 'function))
         (arguments (type-argument type 0))
         (result (if (eq (type-argument type 1) '*) t (type-argument type 1))))
    (dolist (name names names)
      (let ((symbol (claim-function-name name)))
        (%put symbol '%function-type (cons (if (listp arguments) arguments '()) result))
        (%put symbol '%result-type (list result))))))

;; The types in the part of a function type's ARGUMENTS that follows WORD, or for NIL the required ones.
(defun argument-types-after (word arguments)
  (loop for type in (if word (rest (member word arguments)) arguments)
        until (pattern-keyword-p type)
        collect type))

;; TYPES has a list (keyword type) for each keyword.
(defun keyword-type (parameter types)
  (let ((entry (assoc (keyword-of-pattern parameter) types)))
    (if entry (second entry) t)))

;; Gives PARAMETER, which follows &OPTIONAL or &KEY, with a variable that says whether it was given, and a form that
;; checks it if it was.
(defun checked-optional-parameter (parameter type)
  (destructuring-bind (name &optional default (given (fresh-symbol "GIVEN")))
      (if (consp parameter) parameter (list parameter))
    (values (list name default given)
            `(when ,given (%the ,type ,(if (consp name) (second name) name))))))

;; The lambda list and the body of a function whose proclaimed TYPE is (arguments . result). BLOCK holds its forms.
(defun checked-definition (type lambda-list declarations block)
  (let ((word nil)
        (types (argument-types-after nil (car type)))
        (parameters '())
        (checks '()))
    (dolist (parameter lambda-list)
      (cond ((pattern-keyword-p parameter)
             (setq word parameter
                   types (argument-types-after word (car type))))
            ((null types))
            ((null word) (push `(%the ,(pop types) ,parameter) checks))
            ((member word '(&optional &key))
             (multiple-value-bind (completed check)
                 (checked-optional-parameter parameter (if (eq word '&key) (keyword-type parameter types) (pop types)))
               (setq parameter completed)
               (push check checks))))
      (push parameter parameters))
    `(,(nreverse parameters) ,@declarations ,@(nreverse checks) (the ,(cdr type) ,block))))
