;;;; Asking about the system, and the tools for looking into a program.

(defun lisp-implementation-type () "lisp60")
(defun lisp-implementation-version () (%version))
(defun software-type () "Linux")
(defun machine-type () (%processor))

;; The first line of one of the kernel's settings, or NIL.
(defun kernel-setting (name)
  (with-open-file (stream (join-names "/proc/sys/kernel/" name) :if-does-not-exist nil)
    (and stream (values (read-line stream nil)))))

(defun software-version () (kernel-setting "osrelease"))
(defun machine-instance () (kernel-setting "hostname"))

;; The standard allows NIL for what is not known.
(defun machine-version () nil)
(defun short-site-name () nil)
(defun long-site-name () nil)

;; The last forms and values of an interactive session.
(defvar - nil)
(defvar + nil)
(defvar ++ nil)
(defvar +++ nil)
(defvar * nil)
(defvar ** nil)
(defvar *** nil)
(defvar / nil)
(defvar // nil)
(defvar /// nil)

;;; Tracing

;; A list of (name function tracer) for each function that is traced.
(defvar *traced-functions* '())
(defvar *trace-depth* 0)

(defun print-trace-line (control &rest arguments)
  (let ((*print-readably* nil))
    (format *trace-output* "~&~v@T~D: ~?~%" (* 2 (1+ (mod *trace-depth* 19))) *trace-depth* control arguments)))

(defun make-tracer (name function)
  (lambda (&rest arguments)
    (print-trace-line "~S" (cons name arguments))
    (let ((results :none))
      (unwind-protect (let ((*trace-depth* (1+ *trace-depth*)))
                        (setq results (multiple-value-list (apply function arguments))))
        (if (listp results)
            (print-trace-line "~S returned~{ ~S~}" name results)
            (print-trace-line "~S exited non-locally" name)))
      (values-list results))))

(defun trace-function (name)
  (untrace-functions (list name))
  (let* ((function (fdefinition name))
         (tracer (make-tracer name function)))
    (push (list name function tracer) *traced-functions*)
    (setf (fdefinition name) tracer)
    name))

(defun trace-functions (names)
  (if names
      (loop for name in names
            if (and (function-name-p name) (fboundp name))
              collect (trace-function name)
            else
              do (warn "~S is not a function, and is not traced." name))
      (reverse (mapcar #'first *traced-functions*))))

;; A function that has been defined again since it was traced keeps its new definition.
(defun untrace-functions (names)
  (loop for entry in *traced-functions*
        for (name function tracer) = entry
        when (or (null names) (member name names :test #'equal))
          do (setq *traced-functions* (remove entry *traced-functions*))
             (when (and (fboundp name) (eq (fdefinition name) tracer))
               (setf (fdefinition name) function)))
  t)

(defmacro trace (&rest names) `(trace-functions ',names))
(defmacro untrace (&rest names) `(untrace-functions ',names))

;; The standard allows a stepper that does not stop.
(defmacro step (form) `(let () ,form))

;;; Finding and describing

(defun apropos-list (string &optional package)
  (let ((string (string string))
        (found '()))
    (flet ((consider (symbol)
             (when (search string (symbol-name symbol) :test #'char-equal)
               (pushnew symbol found))))
      (if package
          (do-symbols (symbol package) (consider symbol))
          (do-all-symbols (symbol) (consider symbol))))
    (sort found #'string<)))

(defun apropos (string &optional package)
  (dolist (symbol (apropos-list string package) (values))
    (format t "~&~S~:[~; (bound)~]~:[~; (fbound)~]~%" symbol (boundp symbol) (fboundp symbol))))

(defun room (&optional detail)
  (declare (ignore detail))
  (format t "~&The heap holds ~:D bytes of live data.~%" (%collect))
  (values))

;; A function has native code only while it is hot, but it always has its bytecode.
(defun disassemble (designator)
  (let ((function (cond ((functionp designator) designator)
                        ((form-of-p 'lambda designator) (compile nil designator))
                        ((and (symbolp designator) (macro-function designator)))
                        (t (fdefinition designator)))))
    (format t "~&; the bytecode of ~S~%~A" function (%listing function))))
