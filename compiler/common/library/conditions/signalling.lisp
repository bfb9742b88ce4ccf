;;; Handlers, and the functions that signal. This file comes early, so that a fault in the library can be reported.
;;;
;;; Each HANDLER-BIND or HANDLER-CASE in force is a *cluster*: a pair whose car lists its types. For HANDLER-BIND the
;;; cdr lists the handlers. HANDLER-CASE needs no functions: its cluster is a catch tag, and the cdr is set to the
;;; position of the type that matched before the condition is thrown there.

(defvar *handler-clusters* nil)
(defvar *break-on-signals* nil)
(defvar *debugger-hook* nil)

;;; Signalling

(definline condition-of-type-p (condition type)
  (let ((class (and (%symbolp type) (%get type '%class))))
    (if class
        (instance-of-p condition class)
        (typep condition type))))

(defun offer-to-cluster (condition cluster)
  (let ((handlers (cdr cluster))
        (position 0))
    (dolist (type (car cluster))
      (when (condition-of-type-p condition type)
        (cond ((consp handlers) (funcall (nth position handlers) condition))
              (t (%set-cdr cluster position)
                 (%throw cluster condition))))
      (setq position (1+ position)))))

(defun run-handlers (condition)
  (when *break-on-signals*
    (let ((type *break-on-signals*)
          (*break-on-signals* nil))
      (when (typep condition type)
        (break "~A~%BREAK was entered because of *BREAK-ON-SIGNALS*." condition))))
  ;; A handler runs with only the handlers that are outside its own cluster.
  (let ((*handler-clusters* *handler-clusters*))
    (do () ((null *handler-clusters*) nil)
      (offer-to-cluster condition (pop *handler-clusters*)))))

;; The condition that the arguments of SIGNAL and its kin designate.
(defun designated-condition (datum arguments simple-type)
  (cond ((%get 'simple-error '%class) (designate-condition datum arguments simple-type))
        (t (%abort (%show (cons datum arguments))))))

(defun signal (datum &rest arguments)
  (run-handlers (designated-condition datum arguments 'simple-condition)))

(defun signal-error (condition)
  (run-handlers condition)
  (invoke-debugger condition))

(defun error (datum &rest arguments)
  (signal-error (designated-condition datum arguments 'simple-error)))

(defun %signal-fault (type message datum expected)
  (if (and (%function 'fault-condition) (%get type '%class))
      (signal-error (fault-condition type message datum expected))
      (%abort message)))

;;; Establishing handlers

(defmacro handler-bind (bindings &body body)
  (dolist (binding bindings)
    (unless (and (consp binding) (consp (cdr binding)) (null (cddr binding)))
      (malformed "~S is not a binding for HANDLER-BIND." binding)))
  `(let ((*handler-clusters* (%cons (%list ',(mapcar #'first bindings) ,@(mapcar #'second bindings))
                                    *handler-clusters*)))
     ,@body))

(defun handler-clause-code (clause caught)
  (unless (and (consp clause) (consp (cdr clause)) (listp (second clause)) (null (cdr (second clause))))
    (malformed "~S is not a clause of HANDLER-CASE." clause))
  `(let ,(and (second clause) `((,(first (second clause)) (%value-at ,caught 0))))
     ,@(cddr clause)))

(defmacro handler-case (form &rest clauses)
  (let ((no-error (assoc :no-error clauses))
        (typed (mapcan (lambda (clause) (if (eq (car clause) :no-error) nil (list clause))) clauses))
        (position -1))
    (with-gensyms (cluster outcome)
      `(let* ((,cluster (%cons ',(mapcar #'first typed) nil))
              (,outcome (%all (catch ,cluster
                                (let ((*handler-clusters* (%cons ,cluster *handler-clusters*)))
                                  ,form)))))
         (cond ,@(mapcar (lambda (clause)
                           `((%eq (%cdr ,cluster) ,(incf position)) ,(handler-clause-code clause outcome)))
                         typed)
               (t ,(if no-error
                       `(%apply (lambda ,@(rest no-error)) (%bundle-list ,outcome))
                       `(%deliver ,outcome))))))))

(defmacro ignore-errors (&body body)
  `(handler-case (progn ,@body)
     (error (condition) (%values nil condition))))
