;;;; Finding the logs and reading them. What cannot be read is reported, and the rest is still counted.

(in-package :logstat)

(define-condition skipped (simple-warning) ())

(defun skip (name line problem)
  (warn 'skipped :format-control "~A:~@[~D:~] ~A" :format-arguments (list name line problem)))

(defun compressed-p (name)
  (uiop:string-suffix-p name ".gz"))

(defun logs-below (folder)
  "The native names of the logs in and below FOLDER, relative to it and in order."
  (let ((names '()))
    (uiop:collect-sub*directories
     folder t t
     (lambda (inner)
       (dolist (file (uiop:directory-files inner))
         (let ((name (uiop:native-namestring (uiop:enough-pathname file folder))))
           (when (or (uiop:string-suffix-p name ".log") (uiop:string-suffix-p name ".log.gz"))
             (push name names))))))
    (sort names #'string<)))

(defun logs-at (place)
  "The native names of the logs that a word of the command line stands for."
  (let ((folder (uiop:directory-exists-p (uiop:parse-native-namestring place))))
    (if folder
        (loop for name in (logs-below folder)
              collect (uiop:strcat (string-right-trim "/" place) "/" name))
        (list place))))

(defun call-with-log (name function)
  (let ((file (uiop:parse-native-namestring name)))
    (cond ((not (uiop:file-exists-p file)) (skip name nil "there is no such file"))
          ;; The command is a list, so no shell sees the name.
          ((compressed-p name) (uiop:run-program (list "gzip" "-dc" "--" name) :output function))
          (t (with-open-file (stream file)
               (funcall function stream))))))

(defun map-requests (function name)
  "Calls FUNCTION on each request in the log called NAME."
  (flet ((read-requests (stream)
           (loop for line = (read-line stream nil)
                 for number from 1
                 while line
                 do (handler-case (funcall function (parse-request line))
                      (bad-line (problem) (skip name number problem))))))
    (handler-case (call-with-log name #'read-requests)
      (uiop:subprocess-error () (skip name nil "gzip cannot expand it"))
      (file-error (problem) (skip name nil problem)))))
