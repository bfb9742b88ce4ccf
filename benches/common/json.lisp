; dialect: common
; Writes and parses JSON through string streams.
; input: 250
; small: 2
(defun write-json (value stream)
  (typecase value
    (null (write-string "null" stream))
    ((eql t) (write-string "true" stream))
    (integer (format stream "~d" value))
    (string (write-char #\" stream)
            (loop for char across value
                  do (when (find char "\"\\") (write-char #\\ stream))
                     (write-char char stream))
            (write-char #\" stream))
    (vector (write-char #\[ stream)
            (loop for element across value for first = t then nil
                  do (unless first (write-string ", " stream))
                     (write-json element stream))
            (write-char #\] stream))
    (cons (write-char #\{ stream)
          (loop for ((key . element) . more) on value
                do (write-json (string-downcase key) stream)
                   (write-string ": " stream)
                   (write-json element stream)
                   (when more (write-string ", " stream)))
          (write-char #\} stream))))

(defun expect (char stream)
  (unless (char= (peek-char t stream) char)
    (error "~s was expected" char))
  (read-char stream))

(defun read-while (test stream)
  (coerce (loop for char = (peek-char nil stream nil)
                while (and char (funcall test char))
                collect (read-char stream))
          'string))

(defun read-text (stream)
  (expect #\" stream)
  (with-output-to-string (out)
    (do ((char (read-char stream) (read-char stream))) ((char= char #\"))
      (write-char (if (char= char #\\) (read-char stream) char) out))))

(defun read-items (reader close stream)
  (read-char stream)
  (loop until (char= (peek-char t stream) close)
        collect (funcall reader stream)
        when (char= (peek-char t stream) #\,) do (read-char stream)
        finally (read-char stream)))

(defun read-member (stream)
  (let ((key (intern (string-upcase (read-text stream)) :keyword)))
    (expect #\: stream)
    (cons key (read-json stream))))

(defun read-json (stream)
  (let ((char (peek-char t stream)))
    (case char
      (#\" (read-text stream))
      (#\[ (coerce (read-items #'read-json #\] stream) 'vector))
      (#\{ (read-items #'read-member #\} stream))
      (t (if (alpha-char-p char)
             (string= (read-while #'alpha-char-p stream) "true")
             (parse-integer (read-while (lambda (char) (or (digit-char-p char) (char= char #\-))) stream)))))))

(defun order (number)
  `((:id . ,number)
    (:customer . ,(format nil "customer \"~r\"" (mod number 40)))
    (:paid . ,(oddp number))
    (:lines . ,(map 'vector (lambda (line) `((:part . ,(format nil "P-~4,'0d" line)) (:count . ,(- line 3))))
                    (loop for line below (1+ (mod number 7)) collect (* line number))))))

(defun main (n)
  (let ((orders (coerce (loop for number below 150 collect (order number)) 'vector)))
    (loop repeat n
          for text = (with-output-to-string (out) (write-json orders out))
          for copy = (with-input-from-string (in text) (read-json in))
          count (equalp copy orders) into same
          sum (length text) into characters
          finally (return (list same characters)))))
(format t "~a~%" (main (read)))
