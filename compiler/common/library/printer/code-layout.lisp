;;;; The pretty printer's layouts for lists that look like code. They give the lines that SBCL's do.

(defun pprint-list-or-form (stream list)
  (let ((operator (first list)))
    (funcall (or (form-layout list)
                 (if (and (symbolp operator) (fboundp operator)) #'pprint-call #'pprint-fill))
             (output-stream-of stream)
             list)))

;; The function that lays out FORM, if its operator has a layout of its own.
(defun form-layout (form)
  (let ((operator (first form)))
    (and (symbolp operator)
         (or (%get operator '%layout-of-code)
             (and (%get operator '%body-position) (macro-function operator) 'pprint-macro-call)))))

;; Defines a layout for the forms of OPERATORS. BODY runs in a logical block, where STREAM and FORM are bound, and
;; these steps are known:
;;   (element [printer])      prints the next element, and leaves the block if it was the last
;;   (gap [newline])          a space, and a conditional newline of that kind
;;   (new-line)               a newline with no space before it, so that the line may reach the margin
;;   (indent amount)          indents from the start of the block; (align) indents to the present column
;;   (elements newline [printer])   prints all the other elements, with a gap before each
(defmacro define-code-layout (name operators &body body)
  `(progn
     (defun ,name (stream form)
       (pprint-logical-block (stream form :prefix "(" :suffix ")")
         (macrolet ((element (&optional (printer 'pprint-element))
                      (list 'progn (list printer 'stream '(pprint-pop)) '(pprint-exit-if-list-exhausted)))
                    (gap (&optional newline) (list 'pprint-gap newline 'stream))
                    (new-line () '(pprint-newline :mandatory stream))
                    (indent (amount) (list 'pprint-indent :block amount 'stream))
                    (align () '(pprint-indent :current 0 stream))
                    (elements (newline &optional (printer 'pprint-element))
                      (list 'loop (list 'gap newline) (list 'element printer))))
           (pprint-exit-if-list-exhausted)
           ,@body)))
     (dolist (operator ',operators)
       (%put operator '%layout-of-code ',name))))

(defun pprint-element (stream object)
  (output-object object stream))

(defun pprint-gap (newline stream)
  (put-char #\Space stream)
  (when newline
    (pprint-newline newline stream)))

;;; Quotations and calls

(defun pprint-quotation (stream form)
  (if (one-argument-form-p form)
      (output-prefixed-form (case (first form) (quote "'") (function "#'") (t (backquote-prefix-of form))) form stream)
      (pprint-fill stream form)))

(dolist (operator '(quote function quasiquote unquote unquote-splicing))
  (%put operator '%layout-of-code 'pprint-quotation))

(define-code-layout pprint-call ()
  (element) (gap :fill) (align) (element) (elements :fill))

;; A macro that has &BODY gets a line for each argument after the first.
(define-code-layout pprint-macro-call ()
  (let ((count (%get (first form) '%body-position)))
    (element)
    (indent 3)
    (dotimes (index count)
      (if (plusp index) (new-line) (gap))
      (element))
    (indent 1)
    (loop (new-line) (element))))

;; The standard's macros are indented as SBCL defines them, which is not always with &BODY.
(dolist (operator '(defclass handler-case ignore-errors multiple-value-list))
  (%put operator '%body-position nil))

(loop for (operator count) on '(define-compiler-macro 2 define-condition 3 define-method-combination 1 defgeneric 2
                                handler-bind 1 restart-bind 1 restart-case 1 with-accessors 2
                                with-condition-restarts 2 with-slots 2)
        by #'cddr
      do (%put operator '%body-position count))

;;; Forms with a body

(define-code-layout pprint-progn (progn locally step time with-standard-io-syntax)
  (element) (elements :linear))

(define-code-layout pprint-block
    (block catch defconstant defparameter defstruct defvar eval-when multiple-value-call multiple-value-prog1
     multiple-value-setq pprint-logical-block print-unreadable-object prog1 return-from throw unless unwind-protect when
     with-compilation-unit with-hash-table-iterator with-input-from-string with-open-file with-open-stream
     with-output-to-string with-package-iterator with-simple-restart)
  (element) (indent 3) (gap :fill) (element) (indent 1) (elements :linear))

(define-code-layout pprint-prog2 (prog2 multiple-value-bind)
  (element) (indent 3) (gap :fill) (element) (gap :linear) (element) (indent 1) (elements :linear))

(define-code-layout pprint-progv (progv)
  (element) (indent 3) (gap :linear) (element) (gap :linear) (element) (indent 1) (elements :linear))

(define-code-layout pprint-declare (declare declaim)
  (element) (gap :fill) (align) (element) (elements :mandatory))

(define-code-layout pprint-defpackage (defpackage)
  (element) (indent 3) (gap :fill) (element) (indent 1) (loop (new-line) (element pprint-aligned-clause)))

(define-code-layout pprint-aligned-clause ()
  (element) (gap :miser) (align) (element) (elements :linear))

;;; Functions

(define-code-layout pprint-lambda (lambda)
  (element) (indent 3) (gap :fill) (element pprint-lambda-list) (indent 1) (elements :linear))

(define-code-layout pprint-defun (defun defmacro deftype defsetf define-modify-macro define-setf-expander)
  (element) (gap :miser) (align) (element) (gap :fill) (element pprint-lambda-list) (indent 1) (elements :linear))

(define-code-layout pprint-defmethod (defmethod)
  (element) (gap :miser) (align) (element)
  (when (and (consp (cddr form)) (atom (third form)))
    (gap)
    (element))
  (gap :fill) (element pprint-lambda-list) (indent 1) (elements :linear))

(define-code-layout pprint-destructuring-bind (destructuring-bind)
  (element) (indent 3) (gap :linear) (element pprint-lambda-list) (gap :linear) (element) (indent 1) (elements :linear))

;; A lambda list keyword starts a new line if the list is broken.
(define-code-layout pprint-lambda-list ()
  (loop with state = nil
        for tail = form then (rest tail)
        do (let ((keyword (and (consp tail) (find (first tail) '(&optional &rest &body &key &aux)))))
             (unless (eq tail form)
               (gap))
             (when (consp tail)
               (pprint-newline (if keyword :linear :fill) stream))
             (setq state (or keyword state))
             (if (member state '(&optional &key &aux))
                 (element pprint-parameter)
                 (element pprint-required-parameter)))))

(defun pprint-required-parameter (stream parameter)
  (if parameter
      (output-object parameter stream)
      (put-text "()" stream)))

(define-code-layout pprint-parameter ()
  (element) (elements :linear))

;;; Bindings

(define-code-layout pprint-let (let let* symbol-macrolet)
  (element) (gap :miser) (element pprint-bindings) (indent 1) (new-line) (element) (elements :linear))

(define-code-layout pprint-bindings ()
  (element pprint-parameter) (elements :linear pprint-parameter))

(define-code-layout pprint-flet (flet labels macrolet)
  (element) (gap :miser) (element pprint-local-functions) (indent 1) (new-line) (element) (elements :linear))

(define-code-layout pprint-local-functions ()
  (element pprint-local-function) (elements :linear pprint-local-function))

(define-code-layout pprint-local-function ()
  (element) (indent 3) (gap :fill) (pprint-lambda-list stream (pprint-pop)) (indent 1)
  (new-line)
  (pprint-exit-if-list-exhausted)
  (element) (elements :linear))

(define-code-layout pprint-setq (setq setf psetq psetf)
  (let ((column (1+ (length (symbol-name (first form))))))
    (element)
    (gap :miser)
    (loop (indent (+ column 2)) (element) (gap :fill) (element) (indent column) (gap :mandatory))))

;;; Conditionals

(define-code-layout pprint-if (if)
  (element) (gap) (align) (element) (elements :mandatory))

(define-code-layout pprint-case (case ccase ecase)
  (element) (indent 3) (gap :fill) (element) (indent 1) (elements :linear pprint-case-clause))

(define-code-layout pprint-case-clause ()
  (element pprint-fill) (elements :linear))

(define-code-layout pprint-typecase (typecase ctypecase etypecase)
  (element) (indent 3) (gap :fill) (element) (indent 1) (elements :linear pprint-linear))

;;; Iteration

;; The statements of a TAGBODY, whose tags stand one column out. REST is the list that they are taken from.
(defmacro pprint-statements (rest)
  `(loop for tail = ,rest then (rest tail)
         do (indent (if (and (consp tail) (atom (first tail))) 0 1))
            (gap :linear)
            (element)))

(define-code-layout pprint-tagbody (tagbody)
  (element) (pprint-statements (rest form)))

(define-code-layout pprint-prog (prog prog*)
  (element) (gap :miser) (element pprint-fill) (pprint-statements (cddr form)))

(define-code-layout pprint-dolist (dolist dotimes do-symbols do-all-symbols do-external-symbols)
  (element) (indent 3) (gap :fill) (element pprint-iteration-head) (pprint-statements (cddr form)))

(define-code-layout pprint-iteration-head ()
  (element) (gap :fill) (align) (element) (elements :linear))

(define-code-layout pprint-do (do do*)
  (element) (gap) (align) (element pprint-do-variables) (gap :linear) (element pprint-linear)
  (pprint-statements (cdddr form)))

(define-code-layout pprint-do-variables ()
  (element pprint-aligned-clause) (loop (new-line) (element pprint-aligned-clause)))

(defun pprint-loop (stream form)
  (if (and (consp (rest form)) (symbolp (second form)))
      (pprint-extended-loop stream form)
      (pprint-declare stream form)))

(%put 'loop '%layout-of-code 'pprint-loop)

(define-code-layout pprint-extended-loop ()
  (element) (gap) (align) (element)
  (loop for tail = (cddr form) then (rest tail)
        do (gap (and (consp tail) (starts-line-in-loop-p (first tail)) :mandatory))
           (element)))

(defun starts-line-in-loop-p (object)
  (and (symbolp object)
       (member object '(and with for initially finally do doing collect collecting append appending nconc nconcing count
                        counting sum summing maximize maximizing minimize minimizing if when unless end while until
                        repeat always never thereis)
               :test #'string=)))
