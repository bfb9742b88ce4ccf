;;; The macros that test a type: THE, TYPECASE and its kin, and CHECK-TYPE.
;;;
;;; Their variables need not be gensyms, since no program can name them, and each is used before any nested form runs.

;;; THE

;; The first value of the form, checked.
(defmacro %the (type form)
  (let ((test (type-test '%checked type t)))
    (if (eq test t)
        form
        `(let ((%checked ,form))
           (if ,test %checked (%type-error %checked ',type))))))

;; For THE: a form that checks the variable %FIRST, and then one for each later value in %BUNDLE that TYPE speaks of. A
;; missing value counts as NIL if it is required, and extra ones pass.
(defun %value-checks (type)
  (let ((expanded (if (and (symbolp type) (%get type '%type-test)) type (expand-type type)))
        (index -1)
        (optional nil))
    (loop for part in (if (form-of-p 'values expanded) (cdr expanded) (list type))
          until (member-eq part '(&rest &allow-other-keys))
          if (eq part '&optional)
            do (setq optional t)
          else
            collect (let ((value (if (zerop (incf index)) '%first `(%value-at %bundle ,index))))
                      `(when ,(or (not optional) value) (%the ,part ,value))))))

;;; TYPECASE

;; The clauses of a COND that tests the variable %KEY.
(defun typecase-clauses (clauses otherwise-allowed)
  (loop for (clause . others) on clauses
        do (unless (consp clause)
             (malformed "~S is not a clause of a TYPECASE." clause))
        collect `(,(if (and otherwise-allowed (eq (car clause) 'otherwise) (null others))
                       t
                       (type-test '%key (car clause) nil))
                  ,@(or (cdr clause) '(nil)))))

(defmacro typecase (key &body clauses)
  `(let ((%key ,key))
     (cond ,@(typecase-clauses clauses t))))

(defmacro etypecase (key &body clauses)
  `(let ((%key ,key))
     (cond ,@(typecase-clauses clauses nil)
           (t (%fail 'fell-through-etypecase %key ',(mapcar #'car clauses))))))

(defun typecase-failure (operator value types)
  (make-condition 'simple-type-error
                  :datum value :expected-type `(or ,@types)
                  :format-control "~@<~S fell through ~S expression. ~:_Wanted one of ~:S.~:>"
                  :format-arguments (list value operator types)))

(defun fell-through-etypecase (value types)
  (error (typecase-failure 'etypecase value types)))

(defmacro ctypecase (place &body clauses &environment environment)
  (multiple-value-bind (variables forms stores writer reader) (get-setf-expansion place environment)
    (with-gensyms (done again)
      `(let* ,(mapcar #'list variables forms)
         (block ,done
           (tagbody
              ,again
              (return-from ,done
                (let ((%key ,reader))
                  (cond ,@(typecase-clauses clauses nil)
                        (t (multiple-value-bind ,stores
                               (ask-for-value (typecase-failure 'ctypecase %key ',(mapcar #'car clauses)) ',place)
                             ,writer)
                           (go ,again)))))))))))

;;; CHECK-TYPE

(defmacro check-type (place type &optional description)
  (with-gensyms (again)
    `(tagbody
        ,again
        (let ((%checked ,place))
          (unless ,(type-test '%checked type nil)
            (setf ,place (correct-type %checked ',place ',type ,description))
            (go ,again))))))

(defun correct-type (value place type description)
  (ask-for-value (make-condition 'simple-type-error
                                 :datum value :expected-type type
                                 :format-control "The value of ~S is ~S, which is not ~:[of type ~S~;~:*~A~]."
                                 :format-arguments (list place value description type))
                 place))
