;;;; UIOP's tools for streams, and for the whole content of a file.

(export-from-library "UIOP" '(*stdin* *stdout* *stderr* finish-outputs println writeln format! with-output with-input
                              with-input-file with-output-file copy-stream-to-stream slurp-stream-string
                              slurp-stream-lines slurp-stream-line slurp-stream-forms slurp-stream-form read-file-string
                              read-file-lines read-file-line read-file-forms read-file-form with-safe-io-syntax
                              safe-read-from-string))

(defvar *stdin* *process-input*)
(defvar *stdout* *process-output*)
(defvar *stderr* *process-errors*)

;;; Writing

(defun finish-outputs (&rest streams)
  (dolist (stream (list* *stdout* *standard-output* *error-output* streams) (values))
    (when (streamp stream)
      (finish-output stream))))

(defun println (object &optional (stream *standard-output*))
  (format! stream "~A~%" object))

(defun writeln (object &rest options &key (stream *standard-output*) &allow-other-keys)
  (format! stream "~A~%" (apply #'write-to-string object (remove-plist-key :stream options))))

(defun format! (stream control &rest arguments)
  (apply #'format stream control arguments)
  (finish-outputs stream))

;;; Streams for a while

(defmacro with-input-file ((variable pathspec &rest options) &body body)
  `(with-open-file (,variable ,pathspec ,@options) ,@body))

(defmacro with-output-file ((variable pathspec &rest options) &body body)
  `(with-open-file (,variable ,pathspec :direction :output ,@options :if-does-not-exist :create) ,@body))

;; OUTPUT is what FORMAT takes, or a pathname.
(defun call-with-output (output function)
  (etypecase output
    (null (with-output-to-string (stream) (funcall function stream)))
    ((eql t) (funcall function *standard-output*))
    (stream (funcall function output))
    (string (with-output-to-string (stream output) (funcall function stream)))
    (pathname (with-output-file (stream output) (funcall function stream)))))

(defmacro with-output ((variable &optional (output variable)) &body body)
  `(call-with-output ,output (lambda (,variable) ,@body)))

(defun call-with-input (input function)
  (etypecase input
    ((or boolean stream) (funcall function (input-stream-of input)))
    (string (funcall function (make-string-input-stream input)))
    (pathname (with-input-file (stream input) (funcall function stream)))))

(defmacro with-input ((variable &optional (input variable)) &body body)
  `(call-with-input ,input (lambda (,variable) ,@body)))

;;; Reading all that there is

(defun copy-stream-to-stream (input output &key element-type (buffer-size 8192) linewise prefix)
  (if linewise
      (loop (multiple-value-bind (line is-unfinished) (read-line input nil)
              (unless line
                (return))
              (format! output "~@[~A~]~A~:[~%~;~]" prefix line is-unfinished)))
      (loop with buffer = (make-array buffer-size :element-type (or element-type (stream-element-type input)))
            for end = (read-sequence buffer input)
            do (write-sequence buffer output :end end)
            while (= end buffer-size))))

(defun slurp-stream-string (input &key stripped element-type)
  (let ((text (with-output-to-string (output) (copy-stream-to-stream input output :element-type element-type))))
    (if stripped (stripln text) text)))

(defun slurp-stream-lines (input &key count)
  (loop for index from 0
        for line = (and (not (eql index count)) (read-line input nil))
        while line
        collect line))

(defun slurp-stream-line (input &key (at 0))
  (nth at (slurp-stream-lines input :count (1+ at))))

(defun slurp-stream-forms (input &key count)
  (loop for index from 0
        for form = (if (eql index count) input (read input nil input))
        until (eq form input)
        collect form))

;; AT is the index of the form, or a list of that and of keys into it. No later form is read.
(defun slurp-stream-form (input &key (at 0))
  (let ((path (ensure-list at)))
    (reduce (lambda (form key) (if (and (integerp key) (listp form)) (nth key form) (getf form key)))
            path :initial-value (slurp-stream-forms input :count (and path (1+ (first path)))))))

(defun read-file-string (file &key (external-format :default) (if-does-not-exist :error) element-type)
  (declare (ignore element-type))
  (and (or if-does-not-exist (probe-file file))
       (whole-file-text file external-format)))

;; Calls SLURPER on FILE, with those of OPTIONS that are not for OPEN.
(defun slurp-file (slurper file options)
  (with-open-stream (stream (or (apply #'open file (remove-plist-keys '(:at :count) options))
                                (make-concatenated-stream)))
    (apply slurper stream :allow-other-keys t options)))

(defun read-file-lines (file &rest options) (slurp-file #'slurp-stream-lines file options))
(defun read-file-line (file &rest options) (slurp-file #'slurp-stream-line file options))
(defun read-file-forms (file &rest options) (slurp-file #'slurp-stream-forms file options))
(defun read-file-form (file &rest options) (slurp-file #'slurp-stream-form file options))

;;; Reading that evaluates nothing

(defmacro with-safe-io-syntax ((&key (package :common-lisp)) &body body)
  `(with-standard-io-syntax
     (let ((*package* (find-package* ,package))
           (*read-default-float-format* 'double-float)
           (*print-readably* nil)
           (*read-eval* nil))
       ,@body)))

(defun safe-read-from-string (string &key (package :common-lisp) (eof-error-p t) eof-value (start 0) end)
  (with-safe-io-syntax (:package package)
    (read-from-string string eof-error-p eof-value :start start :end end)))
