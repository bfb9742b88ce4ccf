;;; Restarts.
;;;
;;; A restart of RESTART-BIND holds a function. One of RESTART-CASE holds a catch tag and the position of its clause
;;; instead: the tag is a pair, whose car is set to that position before the arguments are thrown there.

(defstruct (restart (:built-in t) (:copier nil) (:predicate restart-p)
                    (:constructor new-restart (name action tag reporter asker test)))
  (name nil :read-only t)
  action tag reporter asker test)

;; Both lists have the innermost first. An association is a list of a condition and its restarts.
(defvar *restarts* nil)
(defvar *restart-associations* nil)

(defun report-restart (restart stream)
  (let ((reporter (restart-reporter restart)))
    (cond ((null reporter) (format stream "~S" (restart-name restart)))
          ((stringp reporter) (write-string reporter stream))
          (t (funcall reporter stream)))))

;;; Finding and invoking

(defun restart-associated-elsewhere-p (restart condition)
  (let ((elsewhere nil))
    (dolist (association *restart-associations* elsewhere)
      (when (member restart (cdr association) :test #'eq)
        (if (eq (car association) condition)
            (return nil)
            (setq elsewhere t))))))

(defun restart-visible-p (restart condition)
  (and (not (and condition (restart-associated-elsewhere-p restart condition)))
       (or (null (restart-test restart))
           (funcall (restart-test restart) condition))))

(defun compute-restarts (&optional condition)
  (loop for restart in *restarts*
        when (restart-visible-p restart condition) collect restart))

(defun find-restart (identifier &optional condition)
  (dolist (restart *restarts* nil)
    (when (and (or (eq identifier restart) (eq identifier (restart-name restart)))
               (restart-visible-p restart condition))
      (return restart))))

(defun active-restart (identifier condition)
  (or (if (restart-p identifier)
          (car (member identifier *restarts* :test #'eq))
          (find-restart identifier condition))
      (error 'simple-control-error :format-control "No restart ~S is active." :format-arguments (list identifier))))

(defun run-restart (restart arguments)
  (let ((tag (restart-tag restart)))
    (cond (tag (%set-car tag (restart-action restart))
               (%throw tag arguments))
          (t (apply (restart-action restart) arguments)))))

(defun invoke-restart (restart &rest arguments)
  (run-restart (active-restart restart nil) arguments))

(defun invoke-restart-interactively (restart)
  (let* ((restart (active-restart restart nil))
         (asker (restart-asker restart)))
    (run-restart restart (and asker (funcall asker)))))

(defun abort (&optional condition)
  (run-restart (active-restart 'abort condition) '())
  (error 'simple-control-error :format-control "An ABORT restart was found that failed to transfer control."))

(defun muffle-warning (&optional condition)
  (run-restart (active-restart 'muffle-warning condition) '()))

(defun run-restart-if-found (name condition arguments)
  (let ((restart (find-restart name condition)))
    (and restart (run-restart restart arguments))))

(defun continue (&optional condition) (run-restart-if-found 'continue condition '()))
(defun store-value (value &optional condition) (run-restart-if-found 'store-value condition (list value)))
(defun use-value (value &optional condition) (run-restart-if-found 'use-value condition (list value)))

;;; Establishing

(defmacro restart-bind (bindings &body body)
  (flet ((restart-code (binding)
           (destructuring-bind (name function &key report-function interactive-function test-function) binding
             `(new-restart ',name ,function nil ,report-function ,interactive-function ,test-function))))
    `(let ((*restarts* (list* ,@(mapcar #'restart-code bindings) *restarts*)))
       ,@body)))

(defmacro with-condition-restarts (condition restarts &body body)
  `(let ((*restart-associations* (%cons (%cons ,condition ,restarts) *restart-associations*)))
     ,@body))

;; The options of a clause of RESTART-CASE as a property list, and its body.
(defun parse-restart-clause (clause)
  (unless (and (consp clause) (symbolp (first clause)) (consp (rest clause)) (listp (second clause)))
    (malformed "~S is not a clause of RESTART-CASE." clause))
  (let ((body (cddr clause))
        (options '()))
    (loop while (and (rest body) (member (first body) '(:report :interactive :test)))
          do (setq options (list* (pop body) (pop body) options)))
    (values options body)))

(defun restart-clause-restart (clause tag position)
  (flet ((option (key)
           (let ((value (getf (parse-restart-clause clause) key)))
             (if (or (null value) (stringp value)) value `(function ,value)))))
    `(new-restart ',(first clause) ,position ,tag ,(option :report) ,(option :interactive) ,(option :test))))

(defun restart-clause-code (clause arguments)
  (let ((body (nth-value 1 (parse-restart-clause clause))))
    (if (second clause)
        `(destructuring-bind ,(second clause) ,arguments ,@body)
        `(locally ,@body))))

;; When the form of a RESTART-CASE only signals, the innermost COUNT restarts belong to the condition that it makes.
(defun restartable-form (form count environment)
  (let* ((call (macroexpand form environment))
         (operator (and (consp call) (consp (rest call)) (first call))))
    (flet ((associated (signaller type datum arguments)
             `(signal-with-restarts ,signaller (designate-condition ,datum (list ,@arguments) ',type) ,count)))
      (case operator
        (signal (associated '#'run-handlers 'simple-condition (second call) (cddr call)))
        (error (associated '#'signal-error 'simple-error (second call) (cddr call)))
        (warn (associated '#'warn 'simple-warning (second call) (cddr call)))
        (cerror `(cerror-with-restarts ,count ,@(rest call)))
        (t form)))))

(defun signal-with-restarts (signaller condition count)
  (with-condition-restarts condition (loop for restart in *restarts* repeat count collect restart)
    (funcall signaller condition)))

(defmacro restart-case (form &rest clauses &environment environment)
  (with-gensyms (tag outcome)
    `(let* ((,tag (%cons nil nil))
            (,outcome (%all (catch ,tag
                              (let ((*restarts* (list* ,@(loop for clause in clauses
                                                               for position from 0
                                                               collect (restart-clause-restart clause tag position))
                                                       *restarts*)))
                                ,(restartable-form form (length clauses) environment))))))
       (cond ,@(loop for clause in clauses
                     for position from 0
                     collect `((%eq (%car ,tag) ,position) ,(restart-clause-code clause `(%value-at ,outcome 0))))
             (t (%deliver ,outcome))))))

(defmacro with-simple-restart ((name control &rest arguments) &body body)
  (with-gensyms (stream)
    `(restart-case (progn ,@body)
       (,name ()
         :report (lambda (,stream) (format ,stream ,control ,@arguments))
         (values nil t)))))
