;;;; Running other programs. A command that is a list never meets a shell, and one that is a string goes to /bin/sh.
;;;;
;;;; RUN-PROGRAM cannot deadlock, since it waits on one pipe only. Input is written to a file in memory beforehand, and
;;;; if both outputs are wanted, the core spools the errors to another.

(export-from-library "UIOP" '(run-program subprocess-error subprocess-error-code subprocess-error-command
                              subprocess-error-process launch-program process-info process-info-pid process-info-input
                              process-info-output process-info-error-output wait-process process-alive-p
                              terminate-process close-streams escape-sh-token escape-sh-command escape-shell-token
                              escape-shell-command))

(defstruct (process-info (:copier nil) (:predicate nil)
                         (:constructor make-process-info (pid input output error-output)))
  pid input output error-output
  (status nil))

(define-condition subprocess-error (error)
  ((code :initarg :code :initform nil :reader subprocess-error-code)
   (command :initarg :command :initform nil :reader subprocess-error-command)
   (process :initarg :process :initform nil :reader subprocess-error-process))
  (:report (lambda (condition stream)
             (format stream "the command `~A` ended with status ~D"
                     (escape-sh-command (subprocess-error-command condition)) (subprocess-error-code condition)))))

;;; Commands

(defun command-word (word)
  (etypecase word
    (string (simple-text word))
    (pathname (native-name word))))

(defun escape-sh-token (token &optional stream)
  (let ((word (command-word token)))
    (if (and (plusp (length word))
             (every (lambda (character) (or (alphanumericp character) (find character "+-_.,%@:/="))) word))
        (format stream "~A" word)
        (format stream "\"~{~:[~;\\~]~C~}\"" (loop for character across word
                                                   collect (find character "$`\\\"") collect character)))))

(defun escape-sh-command (command &optional stream)
  (format stream "~{~A~^ ~}" (if (stringp command) (list command) (mapcar #'escape-sh-token command))))

(defun escape-shell-token (token &optional stream) (escape-sh-token token stream))
(defun escape-shell-command (command &optional stream) (escape-sh-command command stream))

(defun command-words (command force-shell)
  (check-type command (or string cons))
  (map 'vector #'command-word (cond ((stringp command) (list "/bin/sh" "-c" command))
                                    ;; The shell looks for the command, and takes each word as it is.
                                    (force-shell (list* "/bin/sh" "-c" "\"$@\"" "sh" command))
                                    (t command))))

;;; Starting and ending

(defun handle-stream (handle direction element-type external-format)
  (multiple-value-bind (type width signed) (file-element-type (or element-type 'character))
    (let ((format (or external-format :default)))
      (attach-handle (make-file-stream (pathname "") type width signed (encoding-number format) format)
                     handle direction))))

;; Each of the streams is a file stream, or else what %SPAWN takes.
(defun spawn-process (command input output errors &key force-shell directory element-type external-format
                      &allow-other-keys)
  (flet ((redirection (way)
           (if (streamp way) (stream-own-handle way) way)))
    (let* ((words (command-words command force-shell))
           (folder (and directory (system-path (truename (ensure-directory-pathname (ensure-pathname directory))))))
           (started (%spawn words folder (redirection input) (redirection output) (redirection errors))))
      (when (consp started)
        (error "cannot run `~A`: ~A" (svref words 0) (cdr started)))
      (flet ((own-end (index direction)
               (let ((handle (svref started index)))
                 (and handle (handle-stream handle direction element-type external-format)))))
        (make-process-info (svref started 0) (own-end 1 :output) (own-end 2 :input) (own-end 3 :input))))))

(defun process-status (process blocks)
  (or (process-info-status process)
      (setf (process-info-status process) (%wait (process-info-pid process) blocks))))

(defun wait-process (process)
  (process-status process t))

(defun process-alive-p (process)
  (not (process-status process nil)))

(defun terminate-process (process &key urgent)
  (when (process-alive-p process)
    (%terminate (process-info-pid process) urgent)))

(defun close-streams (process)
  (dolist (stream (list (process-info-input process) (process-info-output process) (process-info-error-output process)))
    (when stream
      (close stream))))

;;; Redirections

;; Calls FUNCTION with what SPAWN-PROCESS takes for the stream that the caller describes as WAY. CAPTURE stands for any
;; way that LISP must serve.
(defun call-with-redirection (way capture direction if-exists if-does-not-exist function)
  (typecase way
    (null (funcall function nil))
    ((eql :interactive) (funcall function t))
    ((eql :output) (funcall function "output"))
    ((or string pathname)
     (with-open-file (file (ensure-pathname way) :direction direction :if-exists if-exists
                                                 :if-does-not-exist if-does-not-exist)
       (funcall function file)))
    (t (funcall function capture))))

(defun captured-p (way)
  (not (typep way '(or null string pathname (member :interactive :output)))))

(defun call-with-redirections (input output errors function
                               &key (if-input-does-not-exist :error) (if-output-exists :supersede)
                                    (if-error-output-exists :supersede) spools &allow-other-keys)
  (when (or (eq input :output) (eq output :output))
    (error "only the :ERROR-OUTPUT of a program can be :OUTPUT"))
  (nest (call-with-redirection input (if (streamp input) input "pipe") :input nil if-input-does-not-exist)
        (lambda (input))
        (call-with-redirection output "pipe" :output if-output-exists :create)
        (lambda (output))
        (call-with-redirection errors (if spools "spool" "pipe") :output if-error-output-exists :create)
        (lambda (errors) (funcall function input output errors))))

;;; RUN-PROGRAM

;; Writes to STREAM what INPUT stands for.
(defun write-program-input (input stream)
  (etypecase input
    ((eql t) (copy-stream-to-stream *standard-input* stream))
    (stream (copy-stream-to-stream input stream))
    (function (funcall input stream))
    ((cons string) (destructuring-bind (text &key fresh-line terpri) input
                     (format stream "~A~:[~;~&~]~:[~;~%~]" text fresh-line terpri)))
    ((cons stream) (apply #'copy-stream-to-stream (first input) stream (rest input)))
    (cons (apply #'call-function (first input) stream (rest input)))))

;; A function of a stream, which does with a program's output what WAY says. T stands for the stream USUAL.
(defun output-consumer (way usual)
  (destructuring-bind (how &rest options) (ensure-list way)
    (let ((function (case how
                      ((:string string) #'slurp-stream-string)
                      ((:lines list) #'slurp-stream-lines)
                      (:line #'slurp-stream-line)
                      (:forms #'slurp-stream-forms)
                      (:form #'slurp-stream-form)
                      (t (cond ((or (eq how t) (streamp how))
                                (lambda (input &rest options)
                                  (apply #'copy-stream-to-stream input (if (eq how t) usual how)
                                         `(,@options :linewise ,(eq (stream-element-type input) 'character)))))
                               ((keywordp how) (error "~S is not a way to take the output of a program" way))
                               (t (ensure-function how)))))))
      (lambda (stream) (apply function stream options)))))

;; What is not wanted is still read, so that the program does not fail for lack of a reader.
(defun consume-output (consumer stream)
  (when consumer
    (prog1 (funcall consumer stream)
      (when (open-stream-p stream)
        (loop while (%read-bytes (stream-own-handle stream)))))))

(defun run-to-end (process output-consumer error-consumer)
  (unwind-protect
       (if output-consumer
           (let* ((output (consume-output output-consumer (process-info-output process)))
                  (status (wait-process process)))
             (values output (consume-output error-consumer (process-info-error-output process)) status))
           (values nil (consume-output error-consumer (process-info-error-output process)) (wait-process process)))
    (close-streams process)
    ;; An exit from a consumer must leave no process behind.
    (terminate-process process :urgent t)
    (wait-process process)))

;; Calls FUNCTION with INPUT, or with a file that holds it if LISP has to write it.
(defun call-with-program-input (input element-type external-format function)
  (cond ((not (captured-p input)) (funcall function input))
        ((and (typep input '(or (eql t) stream)) (interactive-stream-p (if (eq input t) *standard-input* input)))
         (funcall function :interactive))
        (t (with-open-stream (scratch (handle-stream (file-result (%open-scratch) "make" (pathname "input")) :output
                                                     element-type external-format))
             (write-program-input input scratch)
             (file-position scratch 0)
             (funcall function scratch)))))

(defun run-program (command &rest options &key input output error-output ignore-error-status element-type
                                               external-format &allow-other-keys)
  (let ((output-consumer (and (captured-p output) (output-consumer output *standard-output*)))
        (error-consumer (and (captured-p error-output) (output-consumer error-output *error-output*)))
        (process nil))
    (flet ((run (input output errors)
             (setq process (apply #'spawn-process command input output errors options))
             (run-to-end process output-consumer error-consumer)))
      (multiple-value-bind (output errors status)
          (call-with-program-input input element-type external-format
                                   (lambda (input)
                                     (apply #'call-with-redirections input output error-output #'run
                                            :spools output-consumer options)))
        (unless (or ignore-error-status (eql status 0))
          (cerror "Ignore the status." 'subprocess-error :command command :code status :process process))
        (values output errors status)))))

;;; LAUNCH-PROGRAM

(defun launch-program (command &rest options &key input output error-output (if-output-exists :supersede)
                                                  (if-error-output-exists :supersede) &allow-other-keys)
  (flet ((prepared (way &optional if-exists)
           (typecase way
             ((or null (member :stream :interactive :output)) way)
             ;; The program outlives this call, so it must write to the file itself, and not to a draft of it.
             ((or string pathname)
              (when if-exists
                (with-output-file (file (ensure-pathname way) :if-exists if-exists)))
              way)
             (t (if (member way (list t *stdin* *stdout* *stderr*))
                    :interactive
                    (error "LAUNCH-PROGRAM cannot use ~S: give :STREAM, :INTERACTIVE, a file or NIL" way))))))
    (apply #'call-with-redirections
           (prepared input) (prepared output if-output-exists) (prepared error-output if-error-output-exists)
           (lambda (input output errors) (apply #'spawn-process command input output errors options))
           :if-output-exists :append :if-error-output-exists :append options)))
