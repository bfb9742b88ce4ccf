;;;; Sequencing, exits, conditionals and the simple loops.

;;; The core knows these six itself. The macros are for MACROEXPAND, and for programs that walk code.

(defmacro lambda (&whole form lambda-list &body body)
  (declare (ignore lambda-list body))
  `#',form)

(defun progn-form (forms)
  (if (cdr forms)
      `(progn ,@forms)
      (car forms)))

(defmacro when (test &body body)
  `(if ,test ,(progn-form body)))

(defmacro unless (test &body body)
  `(if ,test nil ,(progn-form body)))

(defmacro and (&rest forms)
  (cond ((null forms) t)
        ((null (cdr forms)) `(the t ,(car forms)))
        (t (nest-to-left 'if (car forms) (cdr forms)))))

(defmacro or (&rest forms)
  (if (cdr forms)
      (let ((value (car forms)))
        (once-only (value)
          `(if ,value ,value (or ,@(cdr forms)))))
      (car forms)))

(defun cond-form (clauses)
  (let ((clause (car clauses)))
    (cond ((null clauses) nil)
          ((atom clause) (malformed "~S is not a clause of COND." clause))
          ((null (cdr clause)) `(or ,(car clause) ,(cond-form (cdr clauses))))
          ((eq (car clause) t) `(the t ,(progn-form (cdr clause))))
          (t `(if ,(car clause) ,(progn-form (cdr clause)) ,(cond-form (cdr clauses)))))))

(defmacro cond (&rest clauses)
  (cond-form clauses))

;;; Sequencing and exits.

(defmacro return (&optional value)
  `(return-from nil ,value))

(defmacro throw (tag form)
  `(%throw ,tag (%all ,form)))

(defmacro prog1 (first &body body)
  (once-only (first)
    `(progn ,@body ,first)))

(defmacro prog2 (first second &body body)
  `(progn ,first (prog1 ,second ,@body)))

(defun prog-form (binder bindings body)
  (multiple-value-bind (statements declarations) (parse-body body)
    `(block nil
       (,binder ,bindings ,@declarations (tagbody ,@statements)))))

(defmacro prog (bindings &body body)
  (prog-form 'let bindings body))

(defmacro prog* (bindings &body body)
  (prog-form 'let* bindings body))

;;; Loops.

;; The forms that run the body of a loop. It needs a TAGBODY of its own only if it has tags.
(defun statement-forms (statements)
  (labels ((has-tags-p (tail)
             (and tail (or (atom (car tail)) (has-tags-p (cdr tail))))))
    (if (has-tags-p statements)
        `((tagbody ,@statements))
        statements)))

(defun special-declarations (declarations)
  (building-list
    (as-long-as declarations
      (let ((specifiers (cdar declarations)))
        (as-long-as specifiers
          (when (form-of-p 'special (car specifiers))
            (add-to-built-list `(declare ,(car specifiers))))
          (setq specifiers (cdr specifiers))))
      (setq declarations (cdr declarations)))))

(defmacro dolist ((variable list &optional result) &body body)
  (multiple-value-bind (statements declarations) (parse-body body)
    (with-gensyms (tail)
      `(block nil
         (let ((,tail ,list))
           ,(while-form tail `((let ((,variable (%car ,tail)))
                                 (declare (ignorable ,variable))
                                 ,@declarations
                                 (setq ,tail (%cdr ,tail))
                                 ,@(statement-forms statements)))))
         ;; The result sees the variable as NIL, which its declared type need not allow.
         ,@(when result
             `((let ((,variable nil))
                 (declare (ignorable ,variable))
                 ,@(special-declarations declarations)
                 ,result)))))))

(definline checked-integer (x)
  (if (integerp x) x (%type-error x 'integer)))

(defmacro dotimes ((variable count &optional result) &body body)
  (multiple-value-bind (statements declarations) (parse-body body)
    (with-gensyms (limit)
      `(block nil
         (let ((,limit ,(if (integerp count) count `(checked-integer ,count))) (,variable 0))
           ,@declarations
           ,(while-form `(%< ,variable ,limit)
                        `(,@(statement-forms statements) (setq ,variable (%add ,variable 1))))
           ,result)))))

;; Assigns to each variable of the (variable form) ASSIGNMENTS, after all the forms have been evaluated.
(defun parallel-assignment (assignments)
  (if (cdr assignments)
      (with-gensyms (value)
        `(let ((,value ,(second (car assignments))))
           ,(parallel-assignment (cdr assignments))
           (setq ,(caar assignments) ,value)))
      `(setq ,@(car assignments))))

(defun do-form (binder specifications test results body)
  (let ((bindings '()) (steps '()))
    (dolist (specification (reverse specifications))
      (cond ((symbolp specification) (setq bindings (cons specification bindings)))
            ((shape-mismatch specification 1 2 nil) (malformed "~S is not a variable of DO." specification))
            (t (setq bindings (cons (list (first specification) (second specification)) bindings))
               (when (cddr specification)
                 (setq steps (cons (list (first specification) (third specification)) steps))))))
    (multiple-value-bind (statements declarations) (parse-body body)
      `(block nil
         (,binder ,bindings
           ,@declarations
           ,(while-form `(not ,test)
                        `(,@(statement-forms statements)
                          ,@(if (and (eq binder 'let) steps)
                                (list (parallel-assignment steps))
                                (map-list (lambda (step) `(setq ,@step)) steps))))
           ,@results)))))

(defmacro do (specifications (test &rest results) &body body)
  (do-form 'let specifications test results body))

(defmacro do* (specifications (test &rest results) &body body)
  (do-form 'let* specifications test results body))

;;; CASE and its kin.

(defun case-clause-keys (clause)
  (cond ((atom clause) (malformed "~S is not a clause of CASE." clause))
        ((listp (car clause)) (car clause))
        (t (list (car clause)))))

(defun case-clause-test (variable clause)
  (let ((tests (map-list (lambda (key) `(,(if (or (symbolp key) (%fixnump key)) '%eq '%eql) ,variable ',key))
                         (case-clause-keys clause))))
    (if (cdr tests)
        `(or ,@tests)
        (car tests))))

;; The clauses of a COND for those of a CASE in which T and OTHERWISE are keys like any other.
(defun keyed-clauses (variable clauses)
  (map-list (lambda (clause) `(,(case-clause-test variable clause) ,@(or (cdr clause) '(nil))))
            clauses))

(defun all-case-keys (clauses)
  (and clauses (append-two (case-clause-keys (car clauses)) (all-case-keys (cdr clauses)))))

;; As in SBCL, a T or OTHERWISE clause takes every key even if it is not the last.
(defmacro case (key &body clauses)
  (once-only (key)
    `(cond ,@(map-list (lambda (clause)
                         `(,(or (form-of-p t clause) (form-of-p 'otherwise clause) (case-clause-test key clause))
                           ,@(or (cdr clause) '(nil))))
                       clauses))))

(defun signal-no-case (operator value keys)
  (error 'simple-type-error
         :datum value
         :expected-type `(member ,@keys)
         :format-control "~@<~S fell through ~S expression. ~:_Wanted one of ~:S.~:>"
         :format-arguments (list value operator keys)))

(defun signal-no-ecase (value keys)
  (signal-no-case 'ecase value keys))

(defmacro ecase (key &body clauses)
  (once-only (key)
    `(cond ,@(keyed-clauses key clauses)
           (t (%fail 'signal-no-ecase ,key ',(all-case-keys clauses))))))

(defmacro ccase (place &body clauses &environment environment)
  (multiple-value-bind (temporaries forms stores writer reader) (get-setf-expansion place environment)
    (with-gensyms (key done again)
      `(let* (,@(paired-bindings temporaries forms) (,key ,reader))
         (block ,done
           (tagbody
              ,again
              (return-from ,done
                (cond ,@(keyed-clauses key clauses)
                      (t (setq ,key (restart-case (signal-no-case 'ccase ,key ',(all-case-keys clauses))
                                      (store-value (value)
                                        :report "Supply a new value."
                                        :interactive (lambda () (list (eval (read *query-io*))))
                                        value)))
                         ,(store-form stores key writer)
                         (go ,again))))))))))
