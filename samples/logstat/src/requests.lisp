;;;; One line of a log, such as: 2025-03-01 09:15:02 GET /search?q=lisp 200 48ms

(in-package :logstat)

(defstruct request day path status milliseconds)

(define-condition bad-line (simple-error) ())

(defun reject (control &rest arguments)
  (error 'bad-line :format-control control :format-arguments arguments))

(defun parse-status (text)
  (let ((status (whole-number text)))
    (if (typep status '(integer 100 599))
        status
        (reject "`~A` is not a status" text))))

(defun parse-duration (text)
  (or (and (uiop:string-suffix-p text "ms") (whole-number (subseq text 0 (- (length text) 2))))
      (reject "`~A` is not a duration such as 48ms" text)))

(defun parse-request (line)
  (let ((fields (remove "" (uiop:split-string line :separator '(#\Space #\Tab #\Return)) :test #'string=)))
    (unless (= (length fields) 6)
      (reject "it has ~D field~:P, not 6" (length fields)))

    (destructuring-bind (day time method target status duration) fields
      (declare (ignore time method))
      (make-request :day (if (date-p day) day (reject "`~A` is not a date" day))
                    :path (subseq target 0 (position #\? target))
                    :status (parse-status status)
                    :milliseconds (parse-duration duration)))))
