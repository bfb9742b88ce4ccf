;;; The job of samples/words.lisp.

(declaim (optimize (speed 3) (safety 1) (debug 0)))

(declaim (inline blankp))
(defun blankp (character)
  (member character '(#\Space #\Tab #\Return #\Page)))

(defun count-words (line counts)
  (declare (type (simple-array character (*)) line))
  (loop with end = 0
        for start = (position-if-not #'blankp line :start end)
        while start
        do (setf end (or (position-if #'blankp line :start start) (length line)))
           (incf (the fixnum (gethash (subseq line start end) counts 0)))))

(defun ranks-before (a b)
  (if (= (cdr a) (cdr b)) (string< (car a) (car b)) (> (cdr a) (cdr b))))

(defun print-commonest (path)
  (let ((counts (make-hash-table :test #'equal)))
    (with-open-file (stream path :external-format :utf-8)
      (loop for line = (read-line stream nil)
            while line
            do (count-words (nstring-downcase line) counts)))
    (let ((ranked (sort (loop for word being the hash-keys of counts using (hash-value count) collect (cons word count))
                        #'ranks-before)))
      (loop for (word . count) in ranked repeat 10 do (format t "~D ~A~%" count word))
      (format t "~D in all~%" (reduce #'+ ranked :key #'cdr)))))
