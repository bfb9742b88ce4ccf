;;;; The first definitions. From nothing but the core, this file makes DEFUN and DEFINLINE.
;;;;
;;;; There is no backquote yet, so forms are put together with %LIST and %CONS.

;;; Two definers that serve until the real ones exist. They make no block, and take only an ordinary lambda list.

(%put 'early-defun '%macro
      (lambda (form environment)
        (declare (ignore environment))
        (%list '%set-function
               (%list 'quote (%car (%cdr form)))
               (%list 'function (%cons '%named-lambda (%cdr form))))))

(%put 'early-defmacro '%macro
      (lambda (form environment)
        (declare (ignore environment))
        (%list '%put (%list 'quote (%car (%cdr form))) ''%macro
               (%list 'lambda '(whole-form environment)
                      '(declare (ignore environment))
                      (%list '%apply (%list 'function (%cons '%named-lambda (%cdr form))) '(%cdr whole-form))))))

;;; What the definers need.

(early-defun quoted (x)
  (%list 'quote x))

(early-defun form-of-p (operator form)
  (and (%consp form) (%eq (%car form) operator)))

;; A copy of FRONT that ends in BACK.
(early-defun append-two (front back)
  (if front
      (let* ((head (%cons (%car front) back))
             (tail head))
        (tagbody
         next
           (when (setq front (%cdr front))
             (setq tail (%set-cdr tail (%cons (%car front) back)))
             (go next)))
        head)
      back))

(early-defun revappend (list tail)
  (if list
      (revappend (%cdr list) (%cons (%car list) tail))
      tail))

(early-defun stringp (x)
  (or (%kindp x 1)
      (and (%instancep x '%array) (%slot x 3) (%eq (%slot x 5) 1))))

;; Gives the forms of a body, its DECLARE expressions and its documentation string.
(early-defun parse-body (body &optional documentation-allowed)
  (let ((declarations '())
        (documentation nil))
    (tagbody
     next
       (cond ((form-of-p 'declare (%car body))
              (setq declarations (%cons (%car body) declarations)
                    body (%cdr body))
              (go next))
             ;; A string that comes last is the body's value.
             ((and documentation-allowed (not documentation) (%cdr body) (stringp (%car body)))
              (setq documentation (%car body)
                    body (%cdr body))
              (go next))))
    (%values body (revappend declarations '()) documentation)))

(early-defun function-name-p (x)
  (or (%symbolp x)
      (and (form-of-p 'setf x)
           (%consp (%cdr x))
           (%symbolp (%car (%cdr x)))
           (null (%cdr (%cdr x))))))

;; The name of the block round the body of the function NAME.
(early-defun function-block-name (name)
  (cond ((%symbolp name) name)
        ((function-name-p name) (%car (%cdr name)))
        (t (malformed "~S is not the name of a function." name))))

;; FORM, which defines NAME, followed by the noting of its documentation if it has any.
(early-defun documented-definition (form name kind documentation)
  (if documentation
      (%list 'progn form (%list 'note-documentation (quoted name) (quoted kind) documentation) (quoted name))
      form))

;; The function symbol on which NAME is to be defined. If the name is the library's, it keeps its meaning until the
;; definition is run, which may be never: old programs say (UNLESS (FBOUNDP 'name) (DEFUN name ...)).
(early-defun claim-function-name (name)
  (let* ((old (%function-symbol name))
         (own (%own-function-symbol name)))
    (unless (%eq own old)
      (%set-function own (%function old))
      (%put own '%macro (%get old '%macro)))
    own))

(early-defun forget-expansions (symbol)
  (when (%get symbol '%macro)
    (%put symbol '%macro nil))
  (when (%get symbol '%inline)
    (%put symbol '%inline nil)))

;; Makes FUNCTION the whole meaning of a function symbol, and gives NAME.
(early-defun install-function (symbol function name)
  (forget-expansions symbol)
  (%set-function symbol function)
  name)

;;; The definers.

(early-defmacro defun (name lambda-list &rest body)
  (let* ((parts (%all (parse-body body t)))
         (block (%cons 'block (%cons (function-block-name name) (%value-at parts 0))))
         ;; The name is claimed now, so that a program's own version of a standard function calls itself.
         (symbol (claim-function-name name))
         (code (if (%get symbol '%function-type)
                   (checked-definition (%get symbol '%function-type) lambda-list (%value-at parts 1) block)
                   (%cons lambda-list (append-two (%value-at parts 1) (%list block)))))
         (function (%list 'function (%cons '%named-lambda (%cons name code))))
         (definition (%list 'install-function (quoted symbol) function (quoted name))))
    ;; An earlier macro or inline function of the name must be gone before the body is looked at.
    (when (or (%get symbol '%macro) (%get symbol '%inline))
      (setq definition (%list 'progn (%list 'forget-expansions (quoted symbol)) definition)))
    (documented-definition definition name 'function (%value-at parts 2))))

(defun mentions-p (symbol tree)
  (if (%consp tree)
      (or (mentions-p symbol (%car tree)) (mentions-p symbol (%cdr tree)))
      (%eq symbol tree)))

;; Defines a function whose body replaces each call. It has only required and &OPTIONAL parameters.
(early-defmacro definline (name lambda-list &rest body)
  (let* ((parts (%all (parse-body body)))
         (inline-body (if (mentions-p 'return-from body)
                          (append-two (%value-at parts 1)
                                      (%list (%cons 'block (%cons (function-block-name name) (%value-at parts 0)))))
                          body)))
    (%list 'progn
           (%cons 'defun (%cons name (%cons lambda-list body)))
           (%list '%put (quoted (%own-function-symbol name)) ''%inline
                  (quoted (%cons 'lambda (%cons lambda-list inline-body))))
           (quoted name))))
