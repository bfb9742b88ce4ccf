;;;; Calls and multiple values.

(defun funcall (function &rest arguments)
  (%apply function arguments))

;; The list that (LIST* . ARGUMENTS) gives.
(defun spread-arguments (arguments)
  (building-list
    (as-long-as (cdr arguments)
      (add-to-built-list (car arguments))
      (setq arguments (cdr arguments)))
    (end-built-list (car arguments))))

(defun apply (function argument &rest more)
  (%apply function (if more (cons argument (spread-arguments more)) argument)))

;; These functions fold their arguments, so a list of those need not be spread. A very long one still is, since it may
;; be circular.
(defun folding-function-p (form environment)
  (and (consp form) (eq (car form) 'function) (consp (cdr form)) (null (cddr form))
       (member-eq (car (cdr form)) '(+ * max min))
       (eq (%function-symbol (car (cdr form))) (car (cdr form)))
       (not (%local-function-p (car (cdr form)) environment))))

(define-compiler-macro apply (function argument &rest more &environment environment)
  (let ((arguments (nest-to-right '%cons (cons argument more))))
    (if (folding-function-p function environment)
        `(let* ((%all ,arguments) (%list %all) (%result nil) (%left 100000))
           (tagbody
              (when (and (%consp %list) (%cdr %list))
                (setq %result (%car %list))
                (go %next))
            %spread
              (setq %result (%apply ,function %all))
              (go %end)
            %next
              (setq %list (%cdr %list))
              (when (eq (setq %left (1- %left)) 0)
                (go %spread))
              (when %list
                (setq %result (,(car (cdr function)) %result (%car %list)))
                (go %next))
            %end)
           %result)
        `(%apply ,function ,arguments))))

(defun values (&rest objects)
  (%list-values objects))

(define-compiler-macro values (&rest objects)
  `(%values ,@objects))

(definline values-list (list)
  (%list-values list))

(defmacro multiple-value-list (form)
  `(%bundle-list (%all ,form)))

(defmacro multiple-value-bind (variables form &body body)
  (with-gensyms (bundle)
    (let ((index -1))
      `(let* ((,bundle (%all ,form))
              ,@(map-list (lambda (variable) `(,variable (%value-at ,bundle ,(setq index (1+ index))))) variables))
         ,@body))))

(defmacro multiple-value-call (function &rest forms)
  `(%apply ,function ,(nest-to-right 'append-two (map-list (lambda (form) `(%bundle-list (%all ,form))) forms))))

(defmacro multiple-value-prog1 (form &body body)
  (with-gensyms (bundle)
    `(let ((,bundle (%all ,form)))
       ,@body
       (%deliver ,bundle))))

(defmacro multiple-value-setq (variables form)
  (if variables
      `(%values (setf (values ,@variables) ,form))
      `(%values ,form)))

(defmacro nth-value (n form)
  (if (%fixnump n)
      `(%value-at (%all ,form) ,n)
      (once-only (n)
        `(%value-at (%all ,form) ,n))))
