;;; Errors that can be continued, warnings, assertions, and what happens to an error that nothing handles.

(defun continuable-error (continue-control condition arguments)
  (with-simple-restart (continue "~?" continue-control arguments)
    (signal-with-restarts #'signal-error condition 1))
  nil)

;; With a condition for its datum, CERROR gives the arguments to the report of the restart alone.
(defun cerror-condition (datum arguments)
  (if (conditionp datum) datum (designate-condition datum arguments 'simple-error)))

(defun cerror (continue-control datum &rest arguments)
  (continuable-error continue-control (cerror-condition datum arguments) arguments))

(defun cerror-with-restarts (count continue-control datum &rest arguments)
  (signal-with-restarts (lambda (condition) (continuable-error continue-control condition arguments))
                        (cerror-condition datum arguments)
                        count))

(defun warn (datum &rest arguments)
  (let ((condition (designate-condition datum arguments 'simple-warning)))
    (unless (typep condition 'warning)
      (%type-error condition 'warning))
    (restart-case (signal condition)
      (muffle-warning ()
        :report "Skip warning."
        (return-from warn nil)))
    (format *error-output* "~&~:[~;STYLE-~]WARNING: ~A~%" (typep condition 'style-warning) condition)
    nil))

;;; Assertions

;; Whether TEST is a call of a function, so that the report can show the values of its arguments.
(defun assertion-of-call-p (test environment)
  (and (consp test)
       (symbolp (first test))
       (proper-list-p test)
       (fboundp (first test))
       (not (special-operator-p (first test)))
       (not (macro-function (first test) environment))))

;; There is no debugger to ask for new values of the places, so they keep what a handler has left in them.
(defmacro assert (test &optional places (datum nil datum-p) &rest arguments &environment environment)
  (declare (ignore places))
  (let* ((call-p (and (not datum-p) (assertion-of-call-p test environment)))
         (operands (and call-p (rest test)))
         (variables (mapcar (lambda (operand) (if (constantp operand) operand (gensym))) operands))
         (shown (loop for operand in operands
                      for variable in variables
                      unless (eq operand variable) collect (list variable operand))))
    (with-gensyms (retry)
      `(tagbody
          ,retry
          (let ,shown
            (unless ,(if call-p (cons (first test) variables) test)
              ,(if datum-p
                   `(assertion-error ,datum ,@arguments)
                   `(assertion-failed ',test ,@(loop for (variable operand) in shown
                                                     collect `',operand collect variable)))
              (go ,retry)))))))

(defun assertion-error (datum &rest arguments)
  (continuable-error "Retry assertion." (designate-condition datum arguments 'simple-error) '()))

(defun assertion-failed (test &rest operands-and-values)
  (if operands-and-values
      (assertion-error "~@<The assertion ~S failed with ~{~S = ~S~^, ~}.~:@>" test operands-and-values)
      (assertion-error "~@<The assertion ~S failed.~:@>" test)))

;; Signals the condition, and gives the value that a handler supplies for the place.
(defun ask-for-value (condition place)
  (restart-case (error condition)
    (store-value (value)
      :report (lambda (stream) (format stream "Supply a new value for ~S." place))
      :interactive (lambda ()
                     (format *query-io* "~&Enter a form to be evaluated: ")
                     (list (eval (read *query-io*))))
      value)))

;;; The end of the road

;; The core cannot spell a structure, an instance or an array, so the printer shows any that its MESSAGE speaks of.
(defun message-with-datum (message datum)
  (let* ((shown (%show datum))
         (start (and (search "#<" shown) (search shown message))))
    (or (and start
             (ignore-errors
              (let ((*print-readably* nil) (*print-pretty* nil) (*print-circle* t) (*print-length* 10) (*print-level* 4))
                (join-names (subseq message 0 start) (prin1-to-string datum) (subseq message (+ start (length shown)))))))
        message)))

;; What lisp60 itself says of CONDITION. Its report may fail too, and the first error is still the one to tell of.
(defun unhandled-report (condition)
  (or (let ((message (and (slot-boundp condition 'fault-message) (slot-value condition 'fault-message))))
        (if (and message (typep condition 'type-error) (%function 'format))
            (message-with-datum message (type-error-datum condition))
            message))
      (and (%function 'format)
           (ignore-errors
            (let ((*print-readably* nil))
              (simple-string-of (princ-to-string condition)))))
      (join-names "a condition of type " (%show (class-given-name (class-of condition)))
                  ", whose report failed. Its slots are " (%show (instance-values condition)))))

(defun invoke-debugger (condition)
  (unless (conditionp condition)
    (%type-error condition 'condition))
  (let ((hook *debugger-hook*))
    (when hook
      (let ((*debugger-hook* nil))
        (funcall hook condition hook))))
  ;; A filter for `sbcl --script` may read until that fails, and its status is then 0.
  (when (and (eq (type-of condition) 'end-of-file) (eq (stream-error-stream condition) *process-input*))
    (format *error-output* "~&note: the program has stopped at the end of standard input~%")
    (%exit 0))
  (%abort (unhandled-report condition)))

(defun break (&optional (control "break") &rest arguments)
  (let ((*debugger-hook* nil))
    (invoke-debugger (make-condition 'simple-condition :format-control control :format-arguments arguments))))

;;; An error in the text of a function

;; Warns of it, and gives a form that signals it.
(defun %defer-error (message)
  (format *error-output* "~&warning: ~A~%" message)
  `(%deferred-error ,message))

(defun %deferred-error (message)
  (malformed "~A" message))

(defun %expand-or-defer (expander form environment)
  (handler-case (funcall expander form environment)
    (error (condition) (%defer-error (format nil "cannot expand ~S: ~A" (car form) condition)))))
