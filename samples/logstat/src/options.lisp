;;;; The command line.

(in-package :logstat)

(defparameter *usage*
  "usage: logstat [OPTION...] FOLDER-OR-FILE...

Sums up the requests in the files, and in each *.log and *.log.gz below the folders.

  --by KEY       group by path (the default), status or day
  --top N        show only the N largest groups
  --since DATE   leave out the requests before a date such as 2025-03-01
  --help         show this text")

(defstruct options
  (by :path)
  (top nil)
  (since nil)
  (help nil)
  (places '()))

(define-condition usage-error (simple-error) ())

(defun refuse (control &rest arguments)
  (error 'usage-error :format-control control :format-arguments arguments))

(defun whole-number (text)
  "The number, if TEXT is only digits."
  (and (plusp (length text)) (every #'digit-char-p text) (parse-integer text)))

(defun date-p (text)
  "Whether TEXT is a date such as 2025-03-01. Such dates sort as their texts do."
  (let ((parts (uiop:split-string text :separator "-")))
    (and (equal (mapcar #'length parts) '(4 2 2))
         (typep (mapcar #'whole-number parts) '(cons integer (cons (integer 1 12) (cons (integer 1 31) null)))))))

(defun parse-options (arguments)
  (let ((options (make-options)))
    (flet ((value (option parse description)
             (let ((text (or (pop arguments) (refuse "~A needs ~A" option description))))
               (or (funcall parse text) (refuse "~A needs ~A, not `~A`" option description text))))
           (key (text)
             (find text '(:path :status :day) :test #'string-equal))
           (date (text)
             (and (date-p text) text)))
      (loop for word = (pop arguments)
            while word
            do (cond ((string= word "--by") (setf (options-by options) (value word #'key "path, status or day")))
                     ((string= word "--top") (setf (options-top options) (value word #'whole-number "a number")))
                     ((string= word "--since") (setf (options-since options) (value word #'date "a date")))
                     ((string= word "--help") (setf (options-help options) t))
                     ((string= word "--") (uiop:appendf (options-places options) (shiftf arguments '())))
                     ((uiop:string-prefix-p "-" word) (refuse "there is no option ~A" word))
                     (t (uiop:appendf (options-places options) (list word))))))

    (unless (or (options-places options) (options-help options))
      (refuse "name a folder or a file"))
    options))
